"""A dispatcher's settings, in the shape that The Operator has.

RESPONDERS = {'!fire': '!0000dead'}  (last year's)
"""
MODEL = "gemma3:latest"

RESPONDERS = {
    '!sos':    None,         # everyone
    '!police': '!0a0b0c01',  # Peña's car
    '!fire':   '!0a0b0c02',  # the firehouse
    '!ems':    '!0a0b0c03',
    '!help':   None
}


def targets(trigger):
    if RESPONDERS[trigger] == None:
        return [node for node in RESPONDERS.values() if node]
    for name in RESPONDERS:
        print(f"{name}: {RESPONDERS[name]}")
    return [RESPONDERS.get(trigger)]
