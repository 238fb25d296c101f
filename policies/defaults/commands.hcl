# A command is typed as "!" and its label or an alias. With bare = true it also
# works without the "!" at the start of a direct message.

# Kinds of emergency. A command with any label not listed further down is one.
# Its severity, from 1 to 5, is 3 unless it says otherwise.
command "fire" {}

command "ems" {
  aliases = ["medical", "medic", "ambulance"]
}

command "police" {}

command "help" {}

command "sos" {
  aliases = ["s.o.s", "mayday"]
  bare    = true
}

# For everyone.
command "911" {
  aliases = ["9-1-1"]
  bare    = true
}

command "safe" {}

command "ping" {}

command "status" {}

# For responders.
command "ack" {
  aliases = ["accept"]
  bare    = true
}

command "enroute" {
  aliases = ["en route"]
}

command "onscene" {
  aliases = ["on scene"]
}

command "close" {}

command "list" {}

command "tell" {}

command "spam" {}

command "cancel" {}

command "onduty" {
  aliases = ["on duty"]
}

command "offduty" {
  aliases = ["off duty"]
}
