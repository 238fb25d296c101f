# The 31 nodes of the demo's township, which a scenario takes with layout = "township".

gateway "gateway" {
  name = "Gateway"
  lat  = 40.2835
  lon  = -74.7285
}

responder "engine" {
  name     = "Engine 22"
  roles    = ["fire"]
  east_km  = 1.2
  north_km = 1.6
  gain_db  = 6
}

responder "police" {
  name     = "Police Desk"
  roles    = ["police"]
  east_km  = -1.5
  north_km = 1.2
  gain_db  = 6
}

responder "medic" {
  name     = "Medic 7"
  roles    = ["ems"]
  east_km  = -0.8
  north_km = -1.1
}

responder "chief" {
  name     = "Fire Chief"
  roles    = ["command"]
  east_km  = 2.4
  north_km = 2.6
}

repeater "school" {
  name     = "High School"
  east_km  = 0.2
  north_km = -0.3
  role     = "client"
}

repeater "library" {
  name     = "Library"
  east_km  = 1.4
  north_km = -1.7
  role     = "client"
}

repeater "roof1" {
  name     = "Roof 1"
  east_km  = 0
  north_km = 3.2
}

repeater "roof2" {
  name     = "Roof 2"
  east_km  = 3.2
  north_km = 1.4
}

repeater "roof3" {
  name     = "Roof 3"
  east_km  = 3.1
  north_km = -2
}

repeater "roof4" {
  name     = "Roof 4"
  east_km  = 0
  north_km = -3.3
}

repeater "roof5" {
  name     = "Roof 5"
  east_km  = -2
  north_km = -1.4
}

repeater "roof6" {
  name     = "Roof 6"
  east_km  = -3.3
  north_km = 1.6
}

resident "r1" {
  name     = "12 Birch Lane"
  east_km  = 1.2
  north_km = 0.0
  gps      = "exact"
}

resident "r2" {
  name     = "19 Mill Road"
  east_km  = -1.01
  north_km = 0.93
  gps      = "blurred"
}

resident "r3" {
  name     = "26 Canal Street"
  east_km  = 0.13
  north_km = -1.53
  gps      = "none"
}

resident "r4" {
  name     = "33 Orchard Way"
  east_km  = 1.04
  north_km = 1.36
  gps      = "exact"
}

resident "r5" {
  name     = "40 Quarry Hill"
  east_km  = -1.85
  north_km = -0.33
  gps      = "blurred"
}

resident "r6" {
  name     = "47 Pine Court"
  east_km  = 1.73
  north_km = -1.1
  gps      = "none"
}

resident "r7" {
  name     = "54 Birch Lane"
  east_km  = -0.58
  north_km = 2.14
  gps      = "exact"
}

resident "r8" {
  name     = "61 Mill Road"
  east_km  = -1.1
  north_km = -2.12
  gps      = "blurred"
}

resident "r9" {
  name     = "68 Canal Street"
  east_km  = 2.4
  north_km = 0.88
  gps      = "none"
}

resident "r10" {
  name     = "75 Orchard Way"
  east_km  = -2.52
  north_km = 1.04
  gps      = "exact"
}

resident "r11" {
  name     = "82 Quarry Hill"
  east_km  = 1.23
  north_km = -2.63
  gps      = "blurred"
}

resident "r12" {
  name     = "89 Pine Court"
  east_km  = 0.92
  north_km = 2.93
  gps      = "none"
}

resident "r13" {
  name     = "96 Birch Lane"
  east_km  = -2.8
  north_km = -1.63
  gps      = "exact"
}

resident "r14" {
  name     = "103 Mill Road"
  east_km  = 3.33
  north_km = -0.73
  gps      = "blurred"
}

resident "r15" {
  name     = "110 Canal Street"
  east_km  = -2.06
  north_km = 2.93
  gps      = "none"
}

resident "r16" {
  name     = "117 Orchard Way"
  east_km  = -0.48
  north_km = -3.72
  gps      = "exact"
}

resident "r17" {
  name     = "124 Quarry Hill"
  east_km  = 3.0
  north_km = 2.53
  gps      = "blurred"
}

resident "r18" {
  name     = "131 Pine Court"
  east_km  = -4.09
  north_km = 0.17
  gps      = "none"
}
