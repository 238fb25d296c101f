# Test pages, drills and roll calls. docs/drills.md explains them.
drills {
  keep     = "720h" # how long reports are kept; the audit log has them for longer
  late_for = "24h"  # how long a late answer is looked out for

  # Test pages. A test_page block puts one on the calendar.
  accept_within = "15m"
  late_by       = "1h"     # a scheduled one that cannot go by then is skipped
  test_words    = ["test"] # after !ack

  # Drills.
  drill_for     = "1h" # unless whoever starts it says otherwise
  longest_drill = "8h"
  drill_word    = "drill" # after "!", it begins each text of the exercise
  real_words    = ["real", "not a drill", "no drill", "not drill", "not an exercise", "no duff"]

  # Roll calls.
  roll_call_for = "6h"
  asks          = 3     # of one resident who does not answer
  ask_again     = "30m" # least time between them
  never_ask     = []    # nodes that are no residents: repeaters, sensors, other gateways

  # These count only as the whole answer.
  safe_answers = [
    "1", "1 safe", "1 ok", "safe", "ok", "okay", "all safe", "all ok", "i am safe", "i'm safe",
    "im safe", "we are safe", "we're safe", "no emergency",
  ]
  help_answers = ["2", "no"]

  # These count anywhere in an answer, as do the menu's words.
  help_words = ["not safe", "unsafe", "not ok", "not okay", "need*"]
}

message "test_page" {
  text = "[TEST] {town} test page, no emergency. Reply !ack test within {duration}."
}

message "test_accepted" {
  text = "[TEST] Test page accepted after {duration}."
}

message "test_none" {
  text = "[TEST] No test page waits for you. Nothing was accepted."
}

message "which_real" {
  text = "[SYSTEM] NOT done: a real call is open. Reply with the number that you mean | {list} | For a test page: !ack test"
}

# It begins every packet of an exercise.
message "exercise_mark" {
  text = "[EXERCISE]"
}

message "exercise_footer" {
  text = "[Begin your answer with !drill. REAL emergency: send !911]"
}

message "drill_started" {
  text = "Drill for {duration}. Pages without this mark are REAL. | {words}"
}

message "drill_ended" {
  text = "The drill is over, and its calls are closed."
}

message "drill_full" {
  text = "The drill takes no more calls. For a REAL emergency, send !911."
}

message "drill_none" {
  text = "[SYSTEM] No drill is running, so your text counts as real."
}

message "roll_call" {
  text = "[ROLL CALL] {town}{words == '' ? '' : ': ' + words} | Reply 1 if you are safe. Reply 2 if you need help."
}

message "roll_safe" {
  text = "[ROLL CALL] You are marked safe. If that changes, send !911."
}

message "roll_unclear" {
  text = "[ROLL CALL] Your message is saved, but it paged nobody. Reply 1 if you are safe. Reply 2 if you need help."
}

# The caller's words in a page.
message "roll_help" {
  text = "needs help, said at roll call: {words}"
}
