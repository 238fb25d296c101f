# How field devices share the channel. docs/tdma.md explains the rules.
# Nothing here has any effect until a device is enrolled.
tdma {
  enabled = true # false sends no beacons, and devices then send when they please

  slots        = 200     # in a cycle; when devices outnumber theirs, each sends in every second cycle or less
  slot         = "500ms" # at least; it grows to fit the preset
  guard        = "25ms"  # at least, at each end of a slot, for clocks that drift and late timers
  shared_every = 8       # of each so many slots, one is shared for urgent packets and one is the gateway's
  relays       = 0       # routers that a slot leaves time for; a farther device works, but overruns its slot

  idle_percent = 20 # of the devices' slots are never given out, so that there are some to lend
  keep_every   = 3  # under congestion a device keeps one in so many of its own slots
  lend_every   = 2  # a device that needs relays sends media in one of so many slots, unless a slot has time for them
  pause_at     = 2  # no slots are lent while texts about so many incidents are on their way; 0 never pauses

  beacon_every        = 200 # slots between the gateway's beacons
  lend_for            = 50  # the same while slots are lent, and just after a start
  beacon_duty_percent = 20  # of the region's duty cycle, at most, goes on beacons
}
