test "a fire in the north goes to Engine 21, then to Engine 22 and the chief" {
  time = "2026-03-07 23:00"

  send {
    text = "!fire barn"
    at   = { lat = 40.3100, lon = -74.7400 }
  }
  expect {
    page = [responder.engine_21]
  }
  expect {
    after = "90s"
    page  = [responder.engine_22, responder.chief]
  }
}

test "a fire in the south goes to Engine 22, and the caller hears when it accepts" {
  send {
    text = "!911 house fire"
    at   = { lat = 40.2600, lon = -74.7400 }
  }
  expect {
    route = [route.south_fire]
  }
  send {
    after = "100s"
    from  = responder.engine_22
    text  = "!ack"
  }
  expect {
    contains = "Help is coming"
  }
}

test "a blurred position near the border pages both engines" {
  time = "2026-03-07 23:00"

  send {
    text     = "!fire"
    at       = { lat = 40.2915, lon = -74.7372 }
    accuracy = "2.9km"
  }
  expect {
    page = [role.fire]
  }
}

test "by night Medic 8 covers the north, and the chief hears of the worst" {
  time = "2026-03-07 23:00"

  send {
    text = "!ems he is not breathing"
    at   = { lat = 40.3100, lon = -74.7400 }
  }
  expect {
    page = [responder.medic_8, responder.chief]
  }
}

test "a rising river warns those in the flood zone, who can then call" {
  report {
    at = { lat = 40.2760, lon = -74.7300 }
  }
  report {
    from    = "!4d000090"
    sensors = { distance = 850 }
  }
  expect {
    fired    = [trigger.river_rising]
    contains = "Leave low ground"
  }
  send {
    text = "!water in the kitchen"
  }
  expect {
    page = [responder.engine_22, responder.chief]
  }
}

test "a crew that stops moving by the brook is noticed" {
  send {
    text = "!flood"
  }
  send {
    from = responder.engine_22
    text = "!ack"
    at   = { lat = 40.2760, lon = -74.7300 }
  }
  report {
    from    = responder.engine_22
    battery = 15
  }
  expect {
    after = "30m"
    fired = [trigger.low_battery, trigger.responder_down, trigger.lingering_by_the_brook]
  }
}
