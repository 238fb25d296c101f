package policy

import (
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// Advice says how far plugins are heeded. Its fields are explained in
// policies/defaults/advice.hcl.
type Advice struct {
	Deadline          time.Duration
	MaxTurns          int
	RerouteOnSeverity bool
	PageSuggested     []Kind

	ChatDeadline time.Duration
	ChatBytes    int
	ChatMemory   int
	ChatForget   time.Duration
	ChatPrompt   string

	claims, subjects, promises radiotext.Phrases
}

func (c *compiler) advice(b *body) {
	a := &c.policy.Advice
	set(b, "deadline", &a.Deadline, duration(longestWait))
	set(b, "max_turns", &a.MaxTurns, count(0, 50))
	set(b, "reroute_on_severity", &a.RerouteOnSeverity, boolean)
	setList(b, "page_suggested", &a.PageSuggested, fromText(c.kind))
	set(b, "chat_deadline", &a.ChatDeadline, duration(longestWait))
	set(b, "chat_bytes", &a.ChatBytes, count(40, 3*hal.MaxText))
	set(b, "chat_memory", &a.ChatMemory, count(0, 20))
	set(b, "chat_forget", &a.ChatForget, duration(longestRoutine))
	set(b, "chat_prompt", &a.ChatPrompt, prompt)
	setPhrases(b, "claims", &a.claims)
	setPhrases(b, "claim_subjects", &a.subjects)
	setPhrases(b, "claim_promises", &a.promises)
}

var prompt = fromText(func(s string) (string, error) {
	if len(s) > 4000 {
		return "", errors.New("a prompt may be at most 4,000 bytes long, to leave a small model room for the call")
	}
	return strings.TrimSpace(s), nil
})

// tagLike matches the gateway's own marks: [DISPATCH], [1/2], the footer.
var tagLike = regexp.MustCompile(`[\[［【].*[\]］】]|\b(?:DISPATCH|CANCELLED|NO RESPONSE|PONG|RESTRICTED)\b`)

// Objection says why a plugin's text must not go on the air, or returns "".
func (p *Policy) Objection(text string) string {
	words := radiotext.Words(text)
	switch {
	case tagLike.MatchString(text):
		return "it looks like one of the gateway's tags"
	case p.hasCommand(text, words):
		return "it has a command in it"
	case p.Advice.claims.In(words):
		return claimsTooMuch
	}
	for _, sentence := range radiotext.Sentences(text) {
		if words := radiotext.Words(sentence); p.Advice.subjects.In(words) && p.Advice.promises.In(words) {
			return claimsTooMuch
		}
	}
	return ""
}

const claimsTooMuch = "it may claim that help is coming, or that the call is over"

func (p *Policy) hasCommand(text string, words []radiotext.Word) bool {
	if radiotext.Bang(text, words) {
		return true
	}
	for i, w := range words {
		if marked := strings.HasSuffix(text[:w.Start], "!") || strings.HasSuffix(text[:w.Start], "！"); marked {
			if command, _ := p.Command(words[i:], true); command != nil {
				return true
			}
		}
	}
	return false
}
