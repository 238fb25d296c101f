# One call at a time on a quiet mesh: how close to the bare time on air is a page?
name     = "Single calls"
layout   = "township"
preset   = "long_fast"
duration = "90m"

calls {
  count = 9
  at    = "5m"
  every = "10m"
}
