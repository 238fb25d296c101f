# Texts to a resident. {number} and the like are holes; docs/policy.md explains them.

message "menu" {
  text = "[SOS] What is your emergency? Reply with a NUMBER: {options}"
}

message "menu_dismissed" {
  text = "[SYSTEM] Understood. Nobody was paged. Send !911 if you need help."
}

message "menu_silence" {
  text = "[SOS] Call #{number}: you did not answer, so we are paging responders. Sent by mistake? Send !safe."
}

message "call_received" {
  text = "[SOS] {kind} call #{number} received. Paging responders. Sent by mistake? Send !safe."
}

message "call_waiting" {
  text = "[SOS] Call #{number} is open. Nobody has accepted it yet. We keep paging."
}

message "call_accepted" {
  text = "[SOS] {responder} accepted call #{number}. Help is coming."
}

message "call_enroute" {
  text = "[SOS] {responder} is on the way for call #{number}."
}

message "call_onscene" {
  text = "[SOS] {responder} has arrived for call #{number}."
}

message "call_told" {
  text = "[SOS] {responder}: {words}"
}

message "call_closed" {
  text = "[SOS] {responder} closed call #{number}. Send !911 if you still need help."
}

message "safe_noted" {
  text = "[SYSTEM] Call #{number} is marked safe. We are telling the responders; they may still come."
}

message "safe_nothing" {
  text = "[SYSTEM] You have no open call. Send !911 if you need help."
}

message "ask_where" {
  text = "Where are you? Send an address, a landmark or coordinates."
}

message "triage_noted" {
  text = "Added to call #{number}. Tell us if anything changes."
}

message "triage_footer" {
  text = "[Send !safe when the emergency is over]"
}

message "triage_timeout" {
  text = "[SYSTEM] We have not heard from you. Call #{number} stays open. Text us if anything changes."
}

message "how_to_get_help" {
  text = "[SYSTEM] This is the {town} emergency gateway. Your message is saved, but it paged nobody. For help, send !911."
}

message "chat_reply" {
  text = "{words} [Automatic. For help, send !911]"
}

message "command_reply" {
  text = "{words}"
}

message "command_failed" {
  text = "[SYSTEM] That command is not working now. For help, send !911."
}

message "plugin_text" {
  text = "[AUTO] {name}: {words}"
}

message "announcement" {
  text = "[ALERT] {town}: {words}"
}

message "unreadable" {
  text = "[SYSTEM] We could not read your direct message. If you need help, send !911 here on the channel."
}

message "pong" {
  text = "[SYSTEM] PONG. {town} gateway hears you."
}

message "status" {
  text = "[SYSTEM] Gateway online | Queue: {queue} | Nodes: {nodes} | Responders: {responders} | Open: {incidents} | Triage: {triage} | Restricted: {restricted}"
}

message "locked_out" {
  text = "[SYSTEM] A responder has restricted your access for {duration}."
}

message "call_blocked" {
  text = "[SYSTEM] Your access is restricted for {duration} more. This call paged NOBODY. Get help another way."
}

message "call_turned_away" {
  text = "[SYSTEM] Too many calls are open. Responders are paged for yours with many others, and may not come. Get help another way too."
}

message "access_restored" {
  text = "[SYSTEM] Your access is back. Send !911 if you need help."
}
