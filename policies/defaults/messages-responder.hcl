# Texts to a responder. Fields between "|" that come out empty are left out.

message "page" {
  text = "[DISPATCH] #{number} {kind} | {flags} | From: {caller} | {position} | {words} | Reply !ack {number}"
}

# Several calls that wait for one responder, in one packet.
message "digest" {
  text = "[DISPATCH] {list} | Reply !ack NUMBER"
}

message "digest_entry" {
  text = "#{number} {kind} | {flags} | {caller} | {position} | {words}"
}

message "update" {
  text = "[UPDATE] #{number} {kind} | {notes}"
}

message "cancelled" {
  text = "[CANCELLED] #{number} {kind}: {caller} sent !safe. Use your judgment. | {words} | !close {number} ends it"
}

message "timeout" {
  text = "[TIMEOUT] #{number} {kind}: nothing from {caller} for {duration}. Still open."
}

message "closed_many" {
  text = "[CLOSED] {count} unaccepted calls in {list} closed by {responder} | {words} | Send !list for those still open"
}

message "closed" {
  text = "[CLOSED] #{number} {kind} closed by {responder} | {words}"
}

message "close_unseen" {
  text = "[SYSTEM] NOT closed: #{number} also has a {kind} call that nobody has accepted. To end that too, send !close {number} again."
}

message "confirm_ack" {
  text = "[SYSTEM] #{number} {kind} is yours | From: {caller} | {position} | Next: !enroute, !onscene, !close"
}

message "confirm_enroute" {
  text = "[SYSTEM] #{number}: you are marked en route."
}

message "confirm_onscene" {
  text = "[SYSTEM] #{number}: you are marked on scene."
}

message "tell_delivered" {
  text = "[SYSTEM] #{number}: your text reached the radio of {caller}."
}

message "tell_unconfirmed" {
  text = "[SYSTEM] #{number}: your text to {caller} was NOT confirmed."
}

message "tell_usage" {
  text = "[SYSTEM] Send !tell, the call's number and your text."
}

message "list" {
  text = "[CALLS] {list}"
}

message "list_waiting" {
  text = "#{number} {kind} {caller}, NOT ACCEPTED {duration}"
}

message "list_accepted" {
  text = "#{number} {kind} {caller}, with {responder}"
}

message "list_closed" {
  text = "#{number} {kind} {caller}, closed"
}

message "list_more" {
  text = "{count} more"
}

message "list_empty" {
  text = "[SYSTEM] No open calls."
}

message "which" {
  text = "[SYSTEM] Which call? Reply with its number | {list}"
}

message "no_such_call" {
  text = "[SYSTEM] There is no open call #{number}. Nothing was done. Send !list to see the calls."
}

message "on_duty" {
  text = "[SYSTEM] You are ON duty for {duration}, or until you send !offduty."
}

message "off_duty" {
  text = "[SYSTEM] You are OFF duty for {duration}, or until you send !onduty. Pages by name or to everyone still reach you."
}

message "responder_help" {
  text = "[SYSTEM] Not understood. Use !ack, !enroute, !onscene, !close, !list or !tell. For your own emergency, send !sos."
}

message "restricted" {
  text = "[RESTRICTED] {responder} closed #{number} and locked out {caller} for {duration}. !cancel lifts it."
}

message "restricted_list" {
  text = "[RESTRICTED LIST] {list} | Reply with a number to lift it."
}

message "restricted_entry" {
  text = "{number}. {caller}, {duration} left"
}

message "restricted_empty" {
  text = "[SYSTEM] Nobody is locked out."
}

message "restricted_bad_pick" {
  text = "[SYSTEM] That number is not locked out. Send !cancel for the list."
}

message "lifted" {
  text = "[SYSTEM] {caller} is no longer locked out."
}
