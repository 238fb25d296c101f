# The link map. The radios' firmware does the routing; this only watches it.
links {
  fit_hop_limits = true  # raise the hop limit for a far node and on a retry
  fit_deadlines  = true  # time each send by modem, hops and load; false always uses delivery.deadline
  forget_after   = "24h" # a link that has not been heard of for this long leaves the map
  survey_every   = "5m"  # how often alarms are weighed; a radio sends at most one traceroute each time

  # Traceroutes check that responders can be reached. They wait until nothing else does.
  trace         = true
  trace_every   = "2h" # for each responder; sooner for one who has missed a packet
  quiet_percent = 20   # none is sent while the channel is busier than this

  unreachable_after = 3    # unanswered packets in a row that raise an alarm; two answers clear it
  warn_of_repeaters = true # raise an alarm for a repeater that is the only known way to a responder
  repeater_settles  = "1h" # how long that must hold before the alarm is raised, and not hold before it clears
}
