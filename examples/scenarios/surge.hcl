# Ten calls inside a minute, while residents talk and try the gateway.
name     = "Ten calls in a minute"
layout   = "township"
preset   = "long_fast"
duration = "30m"

chatter {
  channel_per_hour  = 30
  requests_per_hour = 30
}

calls {
  count = 10
  at    = "10m"
  over  = "1m"
}
