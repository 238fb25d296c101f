# Questions for the caller, asked one at a time after the page has been queued.
# Responders see each answer under its question's label.

# "default" serves every kind that has no block of its own.
triage "default" {
  timeout = "10m" # silence this long ends the questions, never the incident

  question "what" {
    ask = "What is happening?"
  }

  question "hurt" {
    ask = "Is anyone hurt or in danger? How many?"
  }
}

triage "fire" {
  question "inside" {
    ask = "Get out and stay out if you can. Is anyone inside or hurt?"
  }

  question "burning" {
    ask = "What is burning? Any gas, fuel or chemicals near?"
  }
}

triage "ems" {
  question "awake/breathing" {
    ask = "Is the person awake and breathing?"
  }

  question "what" {
    ask = "What happened, and how old is the person?"
  }
}

triage "police" {
  question "in danger" {
    ask = "Are you in danger right now? Reply only if it is safe to."
  }

  question "who/weapons" {
    ask = "Who is involved? Does anyone have a weapon?"
  }
}
