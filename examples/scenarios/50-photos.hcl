# The town of 200-devices.hcl on a bad day: every receiver misses a fifth of what it would
# have heard, 50 devices report with a photo at the same moment, and the gateway restarts.
name     = "50 photos at once"
layout   = "township"
preset   = "short_fast"
duration = "4h"

physics {
  extra_loss_percent = 20
}

devices "kit" {
  count        = 200
  radius_km    = 2
  beacon_every = "200s"
  start_within = "10m"
}

reports {
  count       = 50
  at          = "15m"
  over        = "0s"
  photo_bytes = 10000
}

# The first comes while the reports and their pages are still on the air.
sos {
  count = 10
  at    = "15m5s"
  every = "5m0.05s" # so that they fall at every point of a slot
}

restart {
  at  = "47m"
  for = "20s"
}
