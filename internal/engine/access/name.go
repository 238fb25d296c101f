package access

import (
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// MaxName is the longest name, in bytes.
const MaxName = 64

var namePattern = regexp.MustCompile(`^[\pL\pN]( ?[\pL\pM\pN._@'-])*$`)

// Fold is the same for all the ways of typing one name.
func Fold(name string) string {
	return cases.Fold().String(norm.NFKC.String(strings.TrimSpace(name)))
}

// Check refuses a name that cannot be one, and a role that does not exist.
func (who Identity) Check() error {
	switch {
	case len(who.Name) > MaxName:
		return fmt.Errorf("a name may be at most %d bytes long", MaxName)
	case !namePattern.MatchString(who.Name):
		return fmt.Errorf("%q cannot be a name: begin with a letter or digit, and go on with those, single spaces and . _ - @ '", who.Name)
	}
	return who.Role.check()
}

func (r Role) check() error {
	if !Everyone.Has(r) && r != Observer {
		return fmt.Errorf("there is no role %.20q: choose viewer, responder, dispatcher or admin; for a token, also observer", string(r))
	}
	return nil
}

// checkSpelling refuses a second spelling of a name in use, which the log would
// show as a second person.
func (c *contents) checkSpelling(name string) error {
	var inUse []string
	for _, u := range c.Users {
		inUse = append(inUse, u.Name)
	}
	for _, t := range c.Tokens {
		inUse = append(inUse, t.Name)
	}
	folded := Fold(name)
	for _, other := range inUse {
		if other != name && Fold(other) == folded {
			return fmt.Errorf("the name %q is in use: spell it that way for the same person, or choose another", other)
		}
	}
	return nil
}
