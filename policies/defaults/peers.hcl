# Work with other gateways. docs/gateways.md explains it. Give them all the same timers.
peers {
  # The longest that a page waits on another gateway: a standby for its primary
  # to say that it has the call, a route for a neighbour to take up a request.
  wait = "5s"

  beat_every      = "10s" # to the township's other gateway while a call is open; also between repeats
  silent_after    = "30s" # without a word from the gateway that has a call, the other takes it over
  idle_beat_every = "5m"  # at other times
  positions_every = "1m"  # the most often that responders' positions are sent

  remember          = "24h" # how long a closed incident is kept, to know late news of it by
  refusals_per_hour = 30    # refused messages that are recorded; the rest are counted
}

message "flag_peer" {
  text = "mutual aid"
}

# Someone of another township: its caller, or its responder.
message "peer_person" {
  text = "{name} ({place})"
}

message "peer_call" {
  text = "{place} #{number}"
}
