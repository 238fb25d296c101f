# Pieces of other texts.

message "flag_no_response" {
  text = "911 NO RESPONSE, may be unable to answer"
}

message "flag_waiting" {
  text = "NOT ACCEPTED for {duration}"
}

message "flag_uncertain" {
  text = "area uncertain"
}

message "flag_automatic" {
  text = "automatic alarm"
}

message "flag_advised" {
  text = "suggested by a model"
}

message "flag_overflow" {
  text = "TOO MANY CALLS OPEN"
}

# Who the incident for calls past max_open is from, and how it tells of each.
message "overflow_caller" {
  text = "several callers"
}

message "overflow_call" {
  text = "{caller}: {words} ({position})"
}

message "flag_sims" {
  text = "SIMS report"
}

message "flag_mayday" {
  text = "MAYDAY from a responder"
}

message "flag_walk_in" {
  text = "taken by dispatch"
}

message "dispatcher" {
  text = "Dispatcher {name}"
}

message "flag_safe" {
  text = "caller has sent !safe"
}

message "note_where" {
  text = "where"
}

message "note_called_again" {
  text = "called again"
}

message "note_called_for" {
  text = "called for {kind}"
}

message "note_advice" {
  text = "model, unverified: {notes}"
}

message "note_severity" {
  text = "severity {count} of 5"
}

message "note_suggested" {
  text = "may need {kind}"
}

message "note_accepted" {
  text = "accepted by {responder}"
}

message "position" {
  text = "GPS: {coordinates} {uncertainty}, {age}{source}{place}"
}

message "position_unknown" {
  text = "GPS: UNKNOWN"
}

message "position_near" {
  text = ", near {place}"
}

message "position_typed" {
  text = ", typed by caller"
}

message "position_manual" {
  text = ", set by hand"
}

message "uncertainty" {
  text = "±{distance}"
}

message "uncertainty_unknown" {
  text = "accuracy unknown"
}

message "age" {
  text = "{duration} old"
}

message "age_unknown" {
  text = "age unknown"
}

message "seconds" {
  text = "{count} s"
}

message "minutes" {
  text = "{count} min"
}

message "hours" {
  text = "{count} h"
}

message "days" {
  text = "{count} days"
}
