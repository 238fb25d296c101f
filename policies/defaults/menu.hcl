# The menu that !911 opens. In lists of words, letter case and accents do not
# matter, and "bleed*" stands for every word that begins so.
menu {
  timeout      = "2m"  # silence this long pages responders
  unknown_kind = "sos" # the kind after silence, or for words that fit no option

  # A direct message with one of these, or with an option's words, opens the menu.
  emergency_words = [
    "help", "emergency", "urgent*", "911", "sos", "mayday", "rescue*", "save us", "save me",
    "danger*", "dying", "dead", "died", "stuck", "stranded", "buried", "rubble", "debris",
    "missing", "flood*", "tornado", "power line*", "hospital*", "sick", "pain", "medicine*",
    "medication*", "ayuda", "auxilio", "socorro", "emergencia",
  ]

  # These open the menu too, and give a call that has them severity 5.
  critical_words = [
    "not breathing", "cannot breathe", "can't breathe", "cant breathe", "no pulse", "unconscious",
    "unresponsive", "heart attack", "trapped", "drown*", "shooting", "dying",
  ]

  option "Fire" {
    kind = "fire"
    words = [
      "fire", "fires", "wildfire", "smoke", "flame*", "burn*", "explo*", "gas leak", "smell gas",
      "carbon monoxide", "trapped", "fuego", "incendio",
    ]
  }

  option "Medical" {
    kind = "ems"
    words = [
      "medical", "medic", "ems", "ambulance", "doctor*", "hurt*", "injur*", "wound*", "bleed*",
      "blood", "breath*", "chok*", "unconscious", "unresponsive", "passed out", "faint*",
      "collaps*", "heart attack", "chest pain*", "stroke", "seizure*", "overdos*", "poison*",
      "allergic", "drown*", "in labor", "suicid*", "shot", "stabbed", "crash*", "accident",
      "trapped", "ambulancia",
    ]
  }

  option "Police" {
    kind = "police"
    words = [
      "police", "cop", "cops", "sheriff", "gun*", "shot", "shots", "shoot*", "knife", "stabbed",
      "intruder*", "burglar*", "robb*", "loot*", "break in", "breaking in", "broke in",
      "assault*", "attacked", "attacking", "kidnap*", "threat*", "crash*", "accident", "policia",
    ]
  }

  option "Other" {
    kind = "help"
  }

  # An option's label and its exact words count only as the whole answer.
  option "Sent by mistake" {
    dismiss = true
    exact   = ["mistake", "by mistake", "false alarm", "no emergency", "cancel"]
  }
}
