package policy

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/expr-lang/expr"
	"github.com/hashicorp/hcl/v2"
)

// A Level is the priority of a class or a stream. Lower values go first.
type Level int

// The levels. Their values are stored.
const (
	Critical Level = iota
	High
	Medium
	Low
)

var levelNames = []string{"critical", "high", "medium", "low"}

func (l Level) String() string { return levelNames[l] }

var level = fromText(func(s string) (Level, error) {
	name, err := oneOf("priority", levelNames...)(s)
	return Level(slices.Index(levelNames, name)), err
})

// A Class is a traffic_class block.
type Class struct {
	Rule
	Level   Level
	Share   Share         // of the budget, guaranteed
	Ceiling Share         // of the budget, with all that it borrows
	TTL     time.Duration // zero for none

	when *expression // nil for always
	at   hcl.Range
	ours bool // one of the defaults, though a township may have changed it
}

// Traffic is what a class's condition can see of a message.
type Traffic struct {
	Urgency   string `expr:"urgency"`
	Purpose   string `expr:"purpose"`
	Node      string `expr:"node"`      // the recipient
	Responder string `expr:"responder"` // their label, if they are one
	Kind      string `expr:"kind"`      // of the incident's latest need
	Severity  int    `expr:"severity"`
	Mayday    bool   `expr:"mayday"`
}

const (
	trafficFacts = "urgency purpose node responder kind severity mayday"
	urgencies    = "first_page acknowledgement page talk reminder warning routine"
	purposes     = "menu received status question tell access reply hint page update cancelled notice confirm warning position key trace"
	maxClasses   = 16
)

// Class finds a class by label, or returns nil.
func (a *Airtime) Class(label string) *Class {
	for _, class := range a.Classes {
		if class.Label == label {
			return class
		}
	}
	return nil
}

// Classify returns the first class whose condition holds, or else the last. A
// condition that fails is passed over.
func (a *Airtime) Classify(t Traffic) (class *Class, fault *Fault) {
	for _, class = range a.Classes {
		if class.when == nil {
			break
		}
		holds, err := class.when.evaluate(&t)
		if err != nil {
			fault = &Fault{Rule: fmt.Sprintf("traffic_class %q", class.Label), Source: class.Source, Cause: err.Error()}
		}
		if holds == true {
			break
		}
	}
	return class, fault
}

func (c *compiler) trafficClass(b *body) {
	class := c.policy.Airtime.Class(b.label())
	if class == nil {
		class = c.addClass(b)
	}
	class.Rule, class.at = b.rule(), b.header()
	set(b, "when", &class.when, fromText(c.trafficCondition))
	set(b, "priority", &class.Level, level)
	set(b, "share", &class.Share, share(leastShare, Whole))
	set(b, "ceiling", &class.Ceiling, share(leastShare, Whole))
	set(b, "ttl", &class.TTL, duration(longestRoutine))
	if class.Ceiling < class.Share {
		b.errorAt(b.header(), fmt.Sprintf("This class's ceiling of %v is below its share of %v", class.Ceiling, class.Share), "Raise the ceiling, or lower the share.")
	}
}

// addClass puts a township's class ahead of the defaults.
func (c *compiler) addClass(b *body) *Class {
	classes := &c.policy.Airtime.Classes
	class := &Class{Ceiling: Whole, ours: isDefault(b.header())}
	place := slices.IndexFunc(*classes, func(other *Class) bool { return other.ours })
	if class.ours || place < 0 {
		place = len(*classes)
	} else {
		b.identifier()
		b.require("when", `"kind == 'fire'"`)
	}
	b.require("priority", `"high"`)
	b.require("share", `"10%"`)
	if *classes = slices.Insert(*classes, place, class); len(*classes) == maxClasses+1 {
		b.errorAt(b.header(), fmt.Sprintf("There are more than %d traffic classes", maxClasses), `Join the conditions of like classes with "||".`)
	}
	return class
}

func (c *compiler) trafficCondition(source string) (*expression, error) {
	return scope{env: Traffic{}, names: strings.Fields(trafficFacts), choices: map[string][]string{
		"urgency": strings.Fields(urgencies), "purpose": strings.Fields(purposes),
		"kind": append(asStrings(c.policy.Kinds), ""), "responder": append(c.policy.responderLabels(), ""),
	}}.compile(source, expr.AsBool())
}

// checkShares refuses guarantees that cannot all be kept.
func (c *compiler) checkShares() {
	var total Share
	var parts []string
	var at hcl.Range
	for _, class := range c.policy.Airtime.Classes {
		total += class.Share
		parts = append(parts, fmt.Sprintf("%s %v", class.Label, class.Share))
		if !isDefault(class.at) {
			at = class.at
		}
	}
	if total > Whole {
		c.errorAt(at, fmt.Sprintf("The traffic classes' shares add up to %v", total), "Lower some, to 100% in all. They are: "+strings.Join(parts, ", ")+".")
	}
}
