package doctor

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

// gatewayPatience outlasts the wait for a gateway that is starting.
const gatewayPatience = 20 * time.Second

// A gateway is what the folder's gateway says, through its socket or its store.
type gateway struct {
	condition condition
	err       error // why it is unreadable or out of reach

	status   report.Status
	nodes    []report.Node
	devices  []report.Device
	policy   *policy.Policy // nil if it could not be had
	firstRun time.Time
}

type condition int

const (
	neverRun condition = iota
	stopped
	unreadable // it is not running, and its store cannot be read
	running
	outOfReach // it may be running
)

// isIdle reports whether the gateway is known not to be running.
func (g gateway) isIdle() bool { return g.condition != running && g.condition != outOfReach }

// whyNotRunning is the reason for a check that needs it to run.
func (g gateway) whyNotRunning() string {
	if g.condition == outOfReach {
		return "The gateway cannot be asked"
	}
	return "The gateway is not running"
}

// readGateway holds the store only for a moment, so that a start is not held up.
func readGateway(ctx context.Context, folder engine.Folder) (g gateway) {
	ctx, cancel := context.WithTimeout(ctx, gatewayPatience)
	defer cancel()
	switch g.err = g.read(ctx, folder); {
	case g.err == nil && g.status.Running:
		g.condition = running
	case g.err == nil && !console.Running(ctx, folder):
		g.condition = stopped
	case errors.Is(g.err, engine.ErrNeverRun) && !console.Running(ctx, folder):
		g.condition = neverRun
	case errors.Is(g.err, store.ErrLocked), errors.Is(g.err, fs.ErrPermission), ctx.Err() != nil, console.Running(ctx, folder):
		g.condition = outOfReach
	default:
		g.condition = unreadable
	}
	return g
}

func (g *gateway) read(ctx context.Context, folder engine.Folder) error {
	source, err := console.Connect(ctx, folder, false)
	if err != nil {
		return err
	}
	defer source.Close()
	if g.status, err = source.Status(ctx); err != nil {
		return err
	}
	if g.nodes, err = source.Nodes(ctx); err != nil {
		return err
	}
	// A gateway that has lost its store has no revision or history to give. The
	// checks then use the folder's policy, as it does itself.
	if revision, err := source.Revision(ctx, g.status.Revision); err == nil {
		g.policy, _ = policy.Compile(revision)
	}
	if history, err := source.History(ctx); err == nil && len(history) > 0 {
		g.firstRun = history[0].Time
	}
	registry, err := console.ConnectRegistry(ctx, folder, false)
	if err != nil {
		return err
	}
	defer registry.Close()
	g.devices, err = registry.Devices(ctx)
	return err
}

func (e *exam) checkGateway() []Finding {
	const start = "Start it with `tocsin run`, or `sudo systemctl start tocsin` if it was installed from the package. If it runs in another folder, name that with --dir"
	var f Finding
	switch g := e.gateway; {
	case g.condition == running:
		f = Gateway.ok("%s is running", g.status.Town)
	case g.condition == stopped:
		f = Gateway.warn("The gateway is not running, so no call is answered").mend(start)
	case g.condition == neverRun:
		f = Gateway.warn("No gateway has run in %s", e.folder).mend(start)
	case errors.Is(g.err, store.ErrNewer):
		f = Gateway.fault("The store is from a later release of Tocsin").mend("Upgrade this one")
	case g.condition == unreadable:
		f = Gateway.fault("The store cannot be read: %v", g.err).
			mend("Put a backup in its place with `tocsin restore`. Without one, start the gateway: it dispatches all the same, with an alarm")
	case errors.Is(g.err, fs.ErrPermission):
		f = Gateway.fault("This user may not open the gateway's files: %v", g.err).mend("Run this as the gateway's user, or with sudo")
	case g.err == nil:
		f = Gateway.skip("The gateway is starting or stopping")
	default:
		f = Gateway.fault("A gateway seems to be running, and does not answer: %v", g.err).
			mend("If it is starting, try again in a minute. Otherwise read its log, and restart it")
	}
	return []Finding{f}
}

// alarm is the detail of a running gateway's alarm. A stopped one's are out of date.
func (e *exam) alarm(name string) (detail string, raised bool) {
	i := slices.IndexFunc(e.gateway.status.Alarms, func(a report.Alarm) bool { return a.Name == name })
	if i < 0 || e.gateway.condition != running {
		return "", false
	}
	return e.gateway.status.Alarms[i].Detail, true
}

// checkedAlarms are the kinds of alarm that other checks report.
var checkedAlarms = []string{"radio", "disk", "key_changed", "unreachable", "plugin", "bridge"}

func (e *exam) checkAlarms() (findings []Finding) {
	if e.gateway.condition != running {
		return []Finding{Alarms.skip("%s", e.gateway.whyNotRunning())}
	}
	for _, a := range e.gateway.status.Alarms {
		if kind, _, _ := strings.Cut(a.Name, ":"); !slices.Contains(checkedAlarms, kind) {
			findings = append(findings, Alarms.warn("%s", a.Detail).mend("`tocsin status` has the inbox, and the manual's page on operations says what ends each alarm").about(a.Name))
		}
	}
	return orElse(findings, Alarms.ok("No other alarm is raised"))
}
