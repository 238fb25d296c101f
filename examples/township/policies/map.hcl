geofence "north" {
  file  = "gis/fire-districts.geojson"
  match = { ENGINE = "Engine 21" }
}

geofence "south" {
  file  = "gis/fire-districts.geojson"
  match = { ENGINE = "Engine 22" }
}

geofence "flood_zone" {
  file = "gis/flood-zone.kml"
}

geofence "high_school" {
  center = { lat = 40.2935, lon = -74.7185 }
  radius = "300m"
}

places "landmarks" {
  file   = "gis/landmarks.csv"
  within = "300m"
}
