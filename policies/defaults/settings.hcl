dispatch {
  escalate_after = "2m"  # after a route's last step, everyone is paged
  repeat_every   = "2m"  # and again, until a person accepts
  repage_after   = "10m" # a call repeated this long after its acceptance pages anew
  update_every   = "30s" # least time between updates on an incident; the rest is merged
  prompt_timeout = "2m"  # how long a responder has to answer a numbered list
  closed_grace   = "5m"  # how long a closed incident still makes a bare !spam ask "which?"
  duty_for       = "12h" # how long !onduty and !offduty override the shifts

  # With this many calls open, strangers' further calls share one incident and raise
  # an alarm. Far more than a mesh can page for: only invented ids should reach it.
  max_open = 1000

  # When no responder's radio can be reached, put the page on the channel.
  page_channel = true
}

delivery {
  attempts    = 3     # sends of one packet; the radio repeats each up to three times
  retry_after = "10s" # pause after a failed send
  deadline    = "45s" # a send not confirmed by the recipient's radio by then has failed
}

position {
  good_within   = "150m" # with a worse or older fix we ask where the caller is
  good_for      = "10min"
  stale_after   = "30min" # an older fix is in no fence for certain
  moved         = "100m" # movement that responders are told of
  request_every = "3min" # a node answers no more often than this
}

# Routine replies: PONG, status, hints. Emergency traffic has no such limits.
replies {
  per_minute  = 4     # for one sender
  queue_depth = 15    # dropped when more texts than this are waiting
  expire      = "5m"  # dropped when not sent by then
  hint_every  = "1h"  # how often one sender is told how to get help
  retry_hint  = "10m" # how often one sender is told that we cannot decrypt them
}

lockout {
  duration          = "120m"
  allow_emergencies = false # true lets a locked-out node's calls for help through
}

# The responders' local network.
lan {
  room        = "DISPATCH" # where calls from the radio show; "" for nowhere
  mayday_kind = "sos"      # what a client's SOS is routed as
}
