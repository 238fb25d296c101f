command "flood" {
  aliases = ["water"]
}

triage "flood" {
  question "water" {
    ask = "Move to the highest place you can. How high is the water, and is it rising?"
  }
}

# The chief hears of the worst calls, and of anything at the school in school
# hours. Matching then goes on to find the crew.
route "tell_the_chief" {
  when     = "severity == 5 || ('high_school' in fences && weekday not in ['sat', 'sun'] && hour in 7..15)"
  page     = [responder.chief]
  continue = true
}

route "north_fire" {
  on     = ["fire"]
  within = [geofence.north]
  page   = [responder.engine_21]

  escalate {
    after = "90s"
    page  = [responder.engine_22, responder.chief]
  }
}

route "south_fire" {
  on     = ["fire"]
  within = [geofence.south]
  page   = [responder.engine_22]

  escalate {
    after = "90s"
    page  = [responder.engine_21, responder.chief]
  }
}

route "closest_ambulance" {
  on   = ["ems"]
  page = [nearest(1, role.ems)]
}

route "flood" {
  on   = ["flood"]
  page = [role.water_rescue, role.command]
}
