# What becomes of the advice of plugins and models. Without a plugin block, none
# of this is used.
advice {
  deadline  = "15s" # for a triage question; then the script's goes out instead
  max_turns = 6     # questions that a plugin may ask in one triage session

  # A raised severity and a suggested service are always shown to the responders.
  reroute_on_severity = false # true also tries the routes again, and pages whom they add
  page_suggested      = []    # the kinds for which a suggestion pages, like ["ems"]

  chat_deadline = "30s" # for a chat or command reply
  chat_bytes    = 150   # the longest chat reply; with its footer it fills one packet
  chat_memory   = 4     # lines of a chat that a plugin is shown
  chat_forget   = "30m"

  chat_prompt = <<-END
    You answer texts for a small town's emergency radio gateway while phones and
    internet are down. Give brief, practical answers in the sender's language. You
    know nothing of the town's present state, so say so rather than guess.
  END

  # A plugin's text never goes out if it has one of the claims, or a sentence with
  # both a subject and a promise. Only a person's !ack may say that help is coming.
  # Add to these lists for each language that your residents write in.
  claims = [
    "dispatch*", "en route", "enroute", "eta", "on the way to you", "coming to you", "en camino",
  ]
  claim_subjects = [
    "help", "assistance", "responder*", "ambulance*", "paramedic*", "medic", "medics", "ems", "emt*",
    "police", "officer*", "firefighter*", "firemen", "department", "engine", "truck*", "crew*",
    "unit", "units", "team*", "rescue*", "services", "authorities", "someone", "somebody", "they", "we",
    "i", "incident", "call", "emergency", "report", "ayuda", "ambulancia", "policia", "bomberos",
  ]
  claim_promises = [
    "coming", "will come", "ll come", "the way", "its way", "their way", "our way", "arriv*", "inbound",
    "responding", "headed", "heading", "underway", "be there", "be with you", "reach you", "almost there",
    "minutes away", "minutes out", "sent", "sending", "will send", "ll send", "notif*", "alerted", "informed",
    "contacted", "called", "paged", "cancel*", "closed", "viene*", "llega*", "enviad*",
  ]
}
