# Questions for the caller, asked one at a time after the page has been queued.
# Responders see each answer under its question's label.

# "default" serves every kind that has no block of its own.
triage "default" {
  timeout = "10m" # silence this long ends the questions, never the incident

  # For a model, if a triage plugin is set up. A kind's own prompt is added to this.
  prompt = <<-END
    You take details from someone who has called for help over a slow radio link.
    Find out what responders most need: who is hurt or trapped, the dangers, and
    exactly where. Be calm and plain, and write in the caller's language. Give only
    simple, widely taught safety steps. Do not ask what has been answered.
  END

  question "what" {
    ask = "What is happening?"
  }

  question "hurt" {
    ask = "Is anyone hurt or in danger? How many?"
  }
}

triage "fire" {
  prompt = "It is a fire. People get out and stay out. Learn who is inside, what burns, and of gas or fuel."

  question "inside" {
    ask = "Get out and stay out if you can. Is anyone inside or hurt?"
  }

  question "burning" {
    ask = "What is burning? Any gas, fuel or chemicals near?"
  }
}

triage "ems" {
  prompt = "It is medical. Learn first whether the person is awake, breathing and bleeding. Name no drugs or doses."

  question "awake/breathing" {
    ask = "Is the person awake and breathing?"
  }

  question "what" {
    ask = "What happened, and how old is the person?"
  }
}

triage "police" {
  prompt = "It is a police matter. The caller may be hiding: ask what a word can answer, and never to approach anyone."

  question "in danger" {
    ask = "Are you in danger right now? Reply only if it is safe to."
  }

  question "who/weapons" {
    ask = "Who is involved? Does anyone have a weapon?"
  }
}
