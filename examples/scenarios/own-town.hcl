# A start for your own town: a village, and a hamlet behind a ridge that one
# repeater serves. What happens when that repeater loses power?
name     = "Village and hamlet"
preset   = "long_fast"
region   = "US"
duration = "1h"

gateway "town_hall" {
  lat = 40.2835
  lon = -74.7285
}

repeater "ridge" {
  lat     = 40.3285
  lon     = -74.7285
  gain_db = 12 # a mast on high ground
}

responder "fire_station" {
  roles   = ["fire", "ems"]
  lat     = 40.2790
  lon     = -74.7150
  gain_db = 6
}

responder "constable" {
  roles    = ["police"]
  east_km  = -1
  north_km = 0.5
}

crowd "village" {
  count     = 25
  radius_km = 1.5
}

crowd "hamlet" {
  count     = 10
  north_km  = 9
  radius_km = 0.6
}

calls {
  count = 12
  texts = ["!fire the barn is burning", "!ems chest pain", "!help the road is flooded"]
}

chatter {
  channel_per_hour = 20
}

outage "ridge" {
  at  = "20m"
  for = "15m"
}
