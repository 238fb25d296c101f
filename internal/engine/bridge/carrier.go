// Package bridge tells the outside world what goes on. Each link has a durable,
// bounded outbox and a courier, which drains it through a Carrier: one package
// below this one for each protocol. Nothing here may make a page wait.
package bridge

import (
	"context"
	"crypto/ed25519"
	"errors"
	"log/slog"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/report"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// A Carrier speaks one protocol. Its errors are shown to users and logged, so
// they must hold no secret and nothing of a notice.
type Carrier interface {
	// Deliver returns nil once the other end has the notice, or if the protocol
	// has no use for it. It is called for one notice at a time, and must return
	// when ctx ends. After an error it is tried again, unless that is a Refusal.
	Deliver(ctx context.Context, n Notice) error
}

// A Runner is a Carrier with work of its own, such as keeping a connection,
// listening or polling. Run lasts until ctx ends, and releases all that it holds.
type Runner interface {
	Run(ctx context.Context)
}

// A Type is a protocol.
type Type struct {
	// Open makes a carrier, without waiting on the network. It is tried again after an error.
	Open func(Port) (Carrier, error)
	// Derive, which may be nil, makes notices of the type's own after each step.
	// It runs on the loop, so it must be quick. It sets Subject, Urgency,
	// Replaceable and Payload.
	Derive func(Step) []Notice
}

// A Step is what dispatch has just done, for a link. It is good only during the call.
type Step struct {
	View    report.View
	Block   *policy.Bridge
	Input   event.Input
	Records []event.Record
}

// A Port is what a carrier has of the gateway.
type Port struct {
	Block   *policy.Bridge
	Town    policy.Town
	Gateway string             // as in a Notice
	Key     ed25519.PrivateKey // the gateway's; nil while it cannot be read
	Clock   hal.Clock
	Log     *slog.Logger
	Desk
}

// A Desk is what a carrier can ask of the gateway, from any goroutine.
type Desk interface {
	// Submit steps an input and returns its records once they are on the disk.
	// After an error, do not acknowledge the input to its sender.
	Submit(ctx context.Context, in event.Input) ([]event.Record, error)
	// View calls look with the state, and holds up dispatch meanwhile.
	View(look func(report.View))
	// Refresh queues the state of each subject that the link sends and that is not
	// over, but for those that have a notice waiting.
	Refresh()
	// Post queues a notice of the carrier's own, as Derive does. One that has an ID is a repeat, and keeps it.
	Post(n Notice)
	// Report says that the link is down, or with nil that it is up, which ends a back-off.
	Report(err error)
	// Secret reads a secret, without the space around it. Read it at each use, so that it can be changed.
	Secret(s policy.Secret) (string, error)
	// ReadFile reads a small file, such as a certificate, from the gateway's folder.
	ReadFile(name string) ([]byte, error)
}

// A Refusal is the error of a notice that the other end will never take. It is
// dropped, and that is recorded.
type Refusal struct{ error }

// Refuse makes a Refusal.
func Refuse(cause error) error { return Refusal{cause} }

func (r Refusal) Unwrap() error { return r.error }

func isRefusal(err error) bool { return errors.As(err, &Refusal{}) }
