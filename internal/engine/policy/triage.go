package policy

import (
	"fmt"
	"strings"
	"time"
)

// A Script is the questions that triage asks for one kind of emergency.
type Script struct {
	Timeout   time.Duration
	Questions []Question
	Prompt    string // for a model: the default block's, then the kind's own
}

// A Question is one step of a script.
type Question struct {
	Label string // what responders see before the answer
	Ask   string
}

const defaultScript Kind = "default"

const maxQuestions = 10

// Script returns the triage script for a kind.
func (p *Policy) Script(kind Kind) Script {
	script := *p.scripts[defaultScript]
	if own := p.scripts[kind]; own != nil {
		script.Questions = own.Questions
		script.Prompt = strings.TrimSpace(script.Prompt + "\n\n" + own.Prompt)
		if own.Timeout != 0 {
			script.Timeout = own.Timeout
		}
	}
	return script
}

func (c *compiler) triage(b *body) {
	kind := defaultScript
	if b.label() != string(defaultScript) {
		var err error
		if kind, err = c.kind(b.label()); err != nil {
			b.reportLabel(err)
		}
	}
	script := c.policy.scripts[kind]
	if script == nil {
		script = &Script{}
		c.policy.scripts[kind] = script
	}
	set(b, "timeout", &script.Timeout, duration(longestRoutine))
	set(b, "prompt", &script.Prompt, prompt)

	var questions []Question
	b.each("question", true, func(b *body) {
		q := Question{Label: b.nameFromLabel()}
		b.require("ask", `"Is anyone hurt?"`)
		set(b, "ask", &q.Ask, fromText(checkQuestion))
		if footer, _ := c.policy.Render(MsgTriageFooter, Holes{}); q.Ask != "" && !isDefault(b.header()) {
			c.warnIfLong(b.attr("ask").Range(), q.Ask+" "+footer)
		}
		questions = append(questions, q)
	})
	if len(questions) > maxQuestions {
		b.errorAt(b.header(), fmt.Sprintf("This script has more than %d questions", maxQuestions), "Each costs airtime and the caller's time. Keep those that change what responders do.")
	}
	// A block that has only settings keeps the questions; an empty one asks none.
	if len(questions) > 0 || len(b.block.Body.Attributes) == 0 {
		script.Questions = questions
	} else if kind != defaultScript && script.Questions == nil {
		script.Questions = c.policy.scripts[defaultScript].Questions
	}
}

func checkQuestion(s string) (string, error) {
	if s = strings.TrimSpace(s); s == "" || len(s) > maxTemplateBytes {
		return "", fmt.Errorf("a question must be 1 to %d bytes long", maxTemplateBytes)
	}
	return s, nil
}
