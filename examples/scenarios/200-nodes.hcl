# The township grown to 200 stock nodes, for an ordinary hour.
# Add --preset long_fast to see the same on the firmware's default.
name     = "200 nodes"
layout   = "township"
preset   = "short_fast"
duration = "1h"

crowd "town" {
  count     = 169
  radius_km = 4
  moving    = 17 # these report their position every five minutes
}

chatter {
  channel_per_hour  = 30
  requests_per_hour = 30
}

calls {
  count = 20
}
