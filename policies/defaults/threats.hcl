# The evidence that the gateway holds, and the threats that a plugin makes of it.
# Nothing makes threats until the policy has a line like: plugin "fusion" {}
threats {
  keep         = "3h"  # how long a call or an observation is offered as evidence
  review_every = "5m"  # how often a threat is weighed again when nothing is new
  lapse_after  = "15m" # a threat ends if the plugin has not named it for this long
  remember     = "30m" # one that comes back within this time keeps its number, and fires no trigger again

  # While this many incidents that triggers opened for threats are not accepted,
  # further ones wait their turn, and leave the air to people's own calls.
  unaccepted = 3

  observations     = 300   # held at once; past it, whoever has sent most loses their oldest
  posts_per_minute = 120   # for each user or token
  uncertainty      = "50m" # of an observation that states none
}
