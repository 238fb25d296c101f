# How each radio's channel is shared out. docs/airtime.md explains the rules.
airtime {
  budget       = "50%" # of the channel, for the gateway's packets with their relays and ACKs
  least_budget = "15%" # congestion shrinks the budget no further
  congested    = "40%" # each point of measured channel use above this comes off the budget
  load_for     = "3m"  # how long the radio's measurement is believed
  burst        = "1m"  # how far ahead of its share a class may run
  patience     = "2m"  # after this long, a class takes its share even from critical traffic
  listen       = "15s" # longest silence kept for a packet's relays and ACK

  jammed         = "70%" # above this channel use the radio is given one text at a time, and pages first
  jam_listen     = "1m"  # longest silence kept then, for a text that nobody has been heard to relay
  overtake_after = "3m"  # the page of a call that no responder has by then goes ahead of the radio's own ACKs

  duty_cycle = "100%" # of any hour; the region's limit applies if that is lower
  reserve    = "40%"  # of the duty cycle, for emergencies alone

  retries       = "25%" # packets that the firmware is expected to repeat
  assume_relays = 1     # to a node whose path is not known

  merge  = true # on a busy channel, texts for one node share a packet
  digest = true # pages that wait for one responder share a packet
}

# A message belongs to the first class whose condition holds. A township's new
# classes are tried before these; a block with one of these labels changes only
# the settings that it names. Shares and ceilings are parts of the budget.

# Responders' critical data: the first page of a call, and all about a mayday.
traffic_class "responder_critical" {
  when     = "urgency == 'first_page' || (mayday && urgency != 'routine')"
  priority = "critical"
  share    = "25%"
  ceiling  = "100%"
}

# Labelled emergency traffic: the rest of what a call sets off.
traffic_class "emergency" {
  when     = "urgency not in ['warning', 'routine']"
  priority = "high"
  share    = "35%"
  ceiling  = "100%"
}

# Announcements, and what triggers and plugins send.
traffic_class "warning" {
  when     = "urgency == 'warning'"
  priority = "medium"
  share    = "10%"
  ceiling  = "100%"
  ttl      = "3h"
}

# Everything else. replies.expire drops a routine reply sooner, if it is shorter.
traffic_class "routine" {
  priority = "low"
  share    = "5%"
  ceiling  = "50%"
  ttl      = "10m"
}
