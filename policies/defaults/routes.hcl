# Routes are tried in order, a township's own first. If none ends the matching,
# everyone is paged.

route "default_fire" {
  on   = ["fire"]
  page = [role.fire]
}

route "default_ems" {
  on   = ["ems"]
  page = [role.ems]
}

route "default_police" {
  on   = ["police"]
  page = [role.police]
}

route "default_help" {
  on   = ["help", "sos"]
  page = [everyone]
}
