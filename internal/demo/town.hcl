town "Demo Township" {
  timezone = "America/New_York"
}

responder "engine" {
  name  = "Engine 22"
  node  = "!de000a01"
  roles = ["fire"]
}

responder "police" {
  name  = "Police Desk"
  node  = "!de000a02"
  roles = ["police"]
}

responder "medic" {
  name  = "Medic 7"
  node  = "!de000c01"
  roles = ["ems"]
  user  = "demo" # whoever tries the console gets this responder's pages
}

responder "chief" {
  name  = "Fire Chief"
  node  = "!de000c02"
  roles = ["command"]
}

geofence "north_district" {
  polygon = [
    { lat = 40.2890, lon = -74.7790 },
    { lat = 40.3110, lon = -74.7700 },
    { lat = 40.3230, lon = -74.7340 },
    { lat = 40.3160, lon = -74.6930 },
    { lat = 40.2930, lon = -74.6760 },
    { lat = 40.2870, lon = -74.7240 },
  ]
}

geofence "south_district" {
  polygon = [
    { lat = 40.2890, lon = -74.7790 },
    { lat = 40.2870, lon = -74.7240 },
    { lat = 40.2930, lon = -74.6760 },
    { lat = 40.2610, lon = -74.6820 },
    { lat = 40.2450, lon = -74.7220 },
    { lat = 40.2560, lon = -74.7680 },
  ]
}

geofence "flood_plain" {
  polygon = [
    { lat = 40.2790, lon = -74.7690 },
    { lat = 40.2760, lon = -74.7480 },
    { lat = 40.2660, lon = -74.7340 },
    { lat = 40.2530, lon = -74.7290 },
    { lat = 40.2540, lon = -74.7430 },
    { lat = 40.2660, lon = -74.7620 },
  ]
}

geofence "high_school" {
  center = { lat = 40.2808, lon = -74.7261 }
  radius = "300m"
}

route "flood_rescue" {
  on     = ["flood"]
  within = [geofence.flood_plain]
  page   = [role.fire, responder.chief]
}

route "fire" {
  on   = ["fire"]
  page = [role.fire]

  escalate {
    after = "45s"
    page  = [responder.chief]
  }
}

command "flood" {}
