# The gauge hangs under the bridge and measures down to the water, in millimetres.
trigger "river_rising" {
  on       = "sensor"
  nodes    = ["!4d000090"]
  metric   = "distance"
  below    = 900
  cooldown = "6h"

  send {
    to   = [geofence.flood_zone, role.command]
    text = "[WARNING] Mill Brook is close to the bridge deck. Leave low ground now. Send !flood if you are cut off."
  }
}

trigger "lingering_by_the_brook" {
  on    = "dwell"
  fence = geofence.flood_zone
  nodes = [everyone]
  after = "30m"

  alert {
    text = "{name} has been in the flood zone for {duration}."
  }
}

trigger "responder_down" {
  on    = "still"
  after = "20m"
  when  = "responder in busy"

  send {
    to   = [subject, role.command]
    text = "[CHECK] {name} has not moved for {duration}. {position}"
  }
}

trigger "low_battery" {
  on    = "battery"
  nodes = [everyone]

  send {
    to   = [subject]
    text = "[SYSTEM] Your radio is down to {value}%. Charge it, or pages will not reach you."
  }
}
