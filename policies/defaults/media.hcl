# Photos, clips and transcripts. They follow a report, and never hold up its page.
media {
  # Over the radio. An unfinished item counts with its whole size.
  item                  = "64KB"  # a larger one is refused
  unfinished_per_device = "256KB" # past either of these, a device is told to wait
  unfinished            = "8MB"
  stalled_after         = "5m" # with no chunk for this long, the console says so and no slots are lent
  give_up_after         = "6h" # then its chunks are dropped, and a device that returns starts again

  upload = "10MB" # the largest item that comes whole, over HTTP

  # A full store raises an alarm and takes nothing more. The retention block says when items go.
  store       = "512MB"
  store_items = 10000

  fit_with        = "image" # the plugin, if there is such a block, that shrinks and strips a photo
  photo           = "64KB"  # a larger photo is replaced by what that plugin makes of it
  plugin_deadline = "5m"    # for a plugin to fit, label or transcribe an item

  transcript_bytes = 400 # of a device's transcript, how much responders are sent; the console has it all
}
