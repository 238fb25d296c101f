# What the gateway keeps. Ask your records officer before you shorten these, and
# export what must be kept for longer. Nothing of an open incident is removed but its log.
retention {
  log       = "90d"  # every text, position and decision
  incidents = "365d" # closed ones, with the caller's name, place and words
  media     = "90d"  # photos, clips and transcripts
  nodes     = "30d"  # positions, the inbox, and the names of radios that are no longer heard

  store     = "1024MB" # near this size the oldest records go early, with an alarm
  revisions = 10       # old policies to roll back to, besides those that the log needs

  checkpoint_every = "24h" # the log is signed, and what is too old is removed

  # Positions and telemetry that lead to nothing share one write, to spare an SD
  # card. A power cut loses this much of them. "0s" saves each at once.
  save_routine_every = "5m"

  resume_within = "1h" # restoring an older backup asks what to do with its open incidents
}
