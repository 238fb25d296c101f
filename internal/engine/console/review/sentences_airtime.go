package review

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

func (n narrator) boosted(r event.Boosted) string {
	what := "the class " + r.Class
	if r.Class == "" {
		what = "the traffic of " + n.node(r.Node)
	}
	if r.Refused != "" {
		return fmt.Sprintf("The %s could not boost %s: %s.", r.By, what, r.Refused)
	}
	return fmt.Sprintf("The %s gave %s %s priority for %d seconds.", r.By, what, r.Priority, r.Seconds)
}

func (n narrator) reserved(r event.Reserved) string {
	return fmt.Sprintf("The stream of the %s for %s was %s: %s.", r.By, n.node(r.Node), r.Outcome, r.Detail)
}
