# Public warnings that come in as CAP. docs/alerts.md explains them.
alerts {
  least_severity = "severe" # minor, moderate, severe or extreme; an unknown severity always passes
  languages      = ["en"]   # in order of preference; an alert that has none of them goes out in its first
  geocodes       = []       # that hold the whole township, like ["034021", "NJC021", "NJZ015"]
  tell_cancelled = true     # those who were warned hear of a cancellation

  assume_for   = "6h"   # how long an alert lasts if it does not say
  longest      = "336h" # from its arrival, whatever it says
  review_every = "1m"   # for nodes that are new, or that the queue had no room for
}

# {words} is as many whole sentences of the instruction as leave the text one packet.
message "alert" {
  text = "[ALERT] {kind}{duration == '' ? '' : ' ' + duration}. {flags} {words}"
}

message "alert_until" {
  text = "until {time}"
}

message "alert_evacuate" {
  text = "EVACUATE."
}

message "alert_shelter" {
  text = "TAKE SHELTER."
}

message "alert_cancelled" {
  text = "[ALERT] Cancelled: {kind}."
}
