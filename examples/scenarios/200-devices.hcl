# 200 field devices at SF7 among the township's 31 stock nodes. After 15 minutes for
# switching on, 1% of them report each minute for an hour, a quarter of those as critical.
name     = "200 devices"
layout   = "township"
preset   = "short_fast"
duration = "75m"

# Two handhelds reach 1.6 km, so most of these cannot hear each other, and some need a relay.
devices "kit" {
  count        = 200
  radius_km    = 2
  beacon_every = "200s" # what the default plan carries for 200 devices
  start_within = "10m"
}

reports {
  count = 90
  at    = "15m"
}

reports {
  count    = 30
  at       = "15m"
  priority = "critical"
}
