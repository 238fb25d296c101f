# What each link to the outside world starts from. Its own block may set any of these.
bridges {
  # What may leave the township. There are also "names" and "transcripts".
  share = ["position", "words", "caller", "crews"]

  keep     = 10000  # notices in a link's outbox; past this the least urgent is dropped
  keep_for = "168h" # an older notice is dropped

  timeout       = "15s" # for one try
  retry_after   = "1s"  # it doubles with each failure, and is then cut by up to a half at random
  retry_at_most = "1m"
  alarm_after   = "10m" # of being down

  status_every  = "1m" # on a link that sends "status"
  refresh_every = "0s" # how often all that is current is sent again; "0s" for never
  poll_every    = "15s" # how often a plugin with a feed may look at its other end

  mqtt {
    topic_prefix     = "sims/mesh"
    take_calls       = true   # page for what comes on incidents/out
    calls_per_minute = 6      # more wait their turn, so the township's own calls find airtime
    copies_for       = "168h" # how long the same message is a copy, if it has an id or a time

    # Whom to page for each of SIMS's categories. A link's own entries are added to these.
    kinds = {
      fire_incident       = "fire"
      explosion           = "fire"
      hazmat_incident     = "fire"
      chemical_biological = "fire"
      medical_emergency   = "ems"
      armed_threat        = "police"
      civil_unrest        = "police"
      security_breach     = "police"
      suspicious_person   = "police"
      suspicious_vehicle  = "police"
      theft_burglary      = "police"
    }

    # The category that each kind goes out as. Any other is "unclassified".
    categories = {
      fire = "fire_incident"
      ems  = "medical_emergency"
    }
  }

  sedap {
    version        = "1.0" # or "1.5"; a 1.0 peer misreads the alerts of 1.5
    classification = "unclassified"
    refresh_every  = "5m"
  }

  cap {
    poll_every  = "1m"
    status      = "actual" # of the incidents that go out; "exercise" or "test" for a drill
    restriction = "For emergency services only"
  }

  cot {
    stale_after = "3m" # what is current is sent three times in this long
  }
}
