# Field devices: trackers, sensors and responders' kits. docs/field-protocol.md explains them.
devices {
  # What a safety beacon is routed as.
  sos_kind  = "sos"
  help_kind = "help"
  fall_kind = "ems"

  gps_error  = "15m"  # taken for a device's position that states no error
  same_place = "200m" # a call from further than this from a device's open incident is another incident

  command_attempts = 5    # sends of a command that gets no answer
  command_retry    = "1m" # between them

  refusals_per_hour = 30 # refused packets that are recorded, of each sort; the rest are counted
}

message "flag_device" {
  text = "field report"
}

message "flag_beacon" {
  text = "safety beacon"
}

message "beacon_ok" {
  text = "[CANCELLED] #{number} {kind}: the beacon of {caller} now says OK. Use your judgment. | !close {number} ends it"
}

# These stand for the caller's words.
message "beacon_sos" {
  text = "SOS pressed"
}

message "beacon_help" {
  text = "HELP pressed"
}

message "beacon_fall" {
  text = "fall detected"
}

message "report_late" {
  text = "{duration} ago: {words}"
}
