town "Millbrook Township" {
  timezone = "America/New_York"
}

responder "engine_21" {
  name    = "Engine 21"
  node    = "!4d000021"
  roles   = ["fire"]
  station = { lat = 40.3040, lon = -74.7300 }
}

responder "engine_22" {
  name    = "Engine 22"
  node    = "!4d000022"
  roles   = ["fire", "water_rescue"]
  station = { lat = 40.2640, lon = -74.7260 }
}

responder "chief" {
  name  = "Fire Chief"
  node  = "!4d000020"
  roles = ["command"]
}

# Two ambulances by day, and one by night.
responder "medic_7" {
  name    = "Medic 7"
  node    = "!4d000007"
  roles   = ["ems"]
  station = { lat = 40.3000, lon = -74.7420 }

  shift {
    from = "06:00"
    to   = "18:00"
  }
}

responder "medic_8" {
  name    = "Medic 8"
  node    = "!4d000008"
  roles   = ["ems"]
  station = { lat = 40.2680, lon = -74.7150 }
}

responder "patrol_day" {
  name  = "Day Patrol"
  node  = "!4d000031"
  roles = ["police"]

  shift {
    from = "07:00"
    to   = "19:00"
  }
}

responder "patrol_night" {
  name  = "Night Patrol"
  node  = "!4d000032"
  roles = ["police"]

  shift {
    from = "19:00"
    to   = "07:00"
  }
}
