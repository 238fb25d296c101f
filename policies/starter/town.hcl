# Your township's policy. Tocsin reads every .hcl file in this folder, in name
# order, and fills in the rest from its defaults (`tocsin policy defaults`).
#
#   tocsin policy check                    finds mistakes
#   tocsin policy explain --kind fire      says who would be paged, and why
#   tocsin policy dry-run                  shows what your edits would have changed
#   tocsin policy apply --reason "why"     makes your edits live

town "My Township" {
  timezone = "America/New_York"
}

# Add a block for each radio that should be paged, and remove the "#" marks.
# The node id is in the Meshtastic app, and in `tocsin nodes` once the gateway
# has heard the radio. Until there is a responder, pages go to the channel.
#
# responder "engine_1" {
#   name  = "Engine 1"
#   node  = "!eeff0011"
#   roles = ["fire"]
#   key   = "the radio's public key, from the app"   # else trusted at first sight
# }
#
# responder "medic_1" {
#   name  = "Medic 1"
#   node  = "!22334455"
#   roles = ["ems"]
# }
#
# responder "patrol_1" {
#   name  = "Patrol 1"
#   node  = "!aabbccdd"
#   roles = ["police"]
# }

# That is enough: !fire, !ems and !police page their roles, !help and !sos page
# everyone, and a page that nobody accepts goes to everyone after two minutes.
# Your own routes are tried first:
#
# route "fire_at_night" {
#   on   = ["fire"]
#   when = "hour >= 22 || hour < 6"
#   page = [responder.engine_1]
#
#   escalate {
#     after = "90s"
#     page  = [role.fire, role.police]
#   }
# }

# A new kind of emergency, here !flood, takes one block:
#
# command "flood" {
#   aliases = ["water"]
# }

# Any text can be reworded or translated:
#
# message "call_accepted" {
#   text = "[SOS] {responder} aceptó la llamada #{number}. La ayuda va en camino."
# }
