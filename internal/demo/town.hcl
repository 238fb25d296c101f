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
}

responder "chief" {
  name  = "Fire Chief"
  node  = "!de000c02"
  roles = ["command"]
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
