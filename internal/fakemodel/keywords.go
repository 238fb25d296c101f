package fakemodel

import "regexp"

func anyOf(words string) *regexp.Regexp { return regexp.MustCompile(`(?i)\b(` + words + `)\b`) }

const injuries = `hurt|injur\w*|bleed\w*|burned|burns|broken?|pain|cough\w*|unconscious|collapsed|not breathing`

var (
	injured = anyOf(injuries)
	grave   = anyOf(`trapped|unconscious|not breathing|(can't|cannot) breathe|drowning|slurring|chest pain|(won't|will not) wake`)
	denial  = anyOf(`(no|not|nobody|no one)( is| was)? (hurt|injur\w*|bleeding|trapped)`)
	command = regexp.MustCompile(`^\s*!\w+`)

	factWords = map[string]*regexp.Regexp{
		"people":   anyOf(`everyone|everybody|inside|trapped|alone|people|of us|kids?|child\w*|baby`),
		"injuries": injured,
		"hazards":  anyOf(`gas|propane|fuel|chemicals?|smoke|wires?|power lines?|gun|knife|flood\w*`),
		"where":    anyOf(`kitchen|upstairs|basement|garage|barn|bedroom|floor|road|street|lane|bridge|behind`),
	}
)

const anyKind = "*"

// questions differ from the default policy's, so that a test can tell who asked.
var questions = map[string][]string{
	"fire":   {"Get out now. Is anyone still inside?", "Do not go back in. Is there gas or fuel near the fire?"},
	"ems":    {"Can the person talk to you?", "Do you see any bleeding?"},
	"police": {"Are you somewhere safe?", "Did you see a weapon?"},
	anyKind:  {"How many people are with you?", "What landmark is nearest to you?"},
}

var topics = []struct {
	words *regexp.Regexp
	reply string
}{
	{anyOf(`water|boil|drink`), "Boil water hard for one minute before you drink it."},
	{anyOf(`generator`), "Run a generator outdoors only, far from doors and windows."},
	{anyOf(`power|fridge|freezer|food`), "Keep the fridge shut. It stays cold for about four hours."},
	{anyOf(`warm|cold|heat`), "Wear layers and share one small room. Never burn charcoal indoors."},
	{anyOf(`hello|hi|thanks`), "Hello. What would you like to know?"},
}
