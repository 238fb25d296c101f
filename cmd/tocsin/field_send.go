package main

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/field/kit"
	"github.com/tocsin-mesh/tocsin/sdk/field/fieldpb"
)

// pollPause is how often a command looks at the device.
const pollPause = 100 * time.Millisecond

// A sending is a command that puts something in the outbox and watches it go.
type sending struct {
	radio    radioFlag
	wait     time.Duration
	accepted bool // wait for a person, not only for the gateway
	// media, if set, makes the report's media while its text is on the way.
	media func(*cobra.Command, attacher) error
}

func (s *sending) addTo(cmd *cobra.Command) {
	s.radio.addTo(cmd)
	cmd.Flags().DurationVar(&s.wait, "wait", 15*time.Minute, "how long to wait for the gateway; 0 only queues")
}

func (s *sending) addAccepted(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&s.accepted, "until-accepted", false, "wait until a person has accepted the call")
}

func (s *sending) open(cmd *cobra.Command) *kit.Session {
	return kit.Open(kitOf(cmd), kit.Options{Radio: string(s.radio), Silent: s.wait <= 0})
}

func (s *sending) send(cmd *cobra.Command, request kit.Request) error {
	session := s.open(cmd)
	defer session.Close()
	reply, err := session.Do(cmd.Context(), request)
	switch {
	case err != nil:
		return err
	case reply.ID == 0:
		return errors.New(reply.Problem)
	case reply.Problem != "":
		tell(cmd, "tocsin: %s", reply.Problem)
	}

	packing := s.pack(cmd, session, reply.ID)
	status, err := s.watch(cmd, session, packing.done, func(item device.Item) bool { return item.ID == reply.ID })
	if err != nil {
		return err
	}
	item, _ := status.Item(reply.ID)
	arrived := s.over(item) && !failed(item)
	if unsent(item) {
		tellUnsent(cmd, status)
	}
	ok := (arrived || s.wait <= 0) && packing.err == nil
	return verdict(cmd, ok, item, printItem)
}

// A packing is media being made. Its err may be read once done is closed.
type packing struct {
	done chan struct{}
	err  error
}

func (s *sending) pack(cmd *cobra.Command, session *kit.Session, report device.ID) *packing {
	p := &packing{done: make(chan struct{})}
	if s.media == nil {
		close(p.done)
		return p
	}
	attach := func(kind fieldpb.MediaKind, data []byte) error {
		m := device.Media{Kind: kind, Data: data}
		reply, err := session.Do(cmd.Context(), kit.Request{Attach: &kit.Attachment{Report: report, Media: m}})
		if err == nil && reply.Problem != "" {
			return errors.New(reply.Problem)
		}
		return err
	}
	go func() {
		defer close(p.done)
		if p.err = s.media(cmd, attach); p.err != nil {
			tell(cmd, "tocsin: %v\nThe report goes without it.", p.err)
		}
	}()
	return p
}

// watch tells how some items fare until they are over, the wait is, or the user
// gives up. It does not return before packed is closed.
func (s *sending) watch(cmd *cobra.Command, session *kit.Session, packed <-chan struct{}, mine func(device.Item) bool) (kit.Status, error) {
	deadline := time.Now().Add(s.wait)
	var teller teller
	for ; ; time.Sleep(pollPause) {
		ready := isClosed(packed)
		reply, err := session.Do(context.WithoutCancel(cmd.Context()), kit.Request{})
		if err != nil {
			return reply.Status, err
		}
		items := slices.DeleteFunc(slices.Clone(reply.Status.Outbox), func(item device.Item) bool { return !mine(item) })
		pending := slices.ContainsFunc(items, func(item device.Item) bool { return !s.over(item) })
		if ready && (!pending || time.Now().After(deadline) || isClosed(cmd.Context().Done())) {
			return reply.Status, nil
		}
		for _, line := range teller.news(reply.Status, items) {
			tell(cmd, "%s", line)
		}
	}
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// over reports whether there is no more to wait for.
func (s *sending) over(item device.Item) bool {
	goal := device.Acknowledged
	switch {
	case item.Purpose == device.ForBeacon:
		goal = device.Sent
	case s.accepted:
		goal = device.Accepted
	}
	return item.Stage.Failed() || item.Stage.Reached(goal) && !mediaWaits(item)
}

// unsent reports whether the gateway has yet to get some of an item.
func unsent(item device.Item) bool { return !new(sending).over(item) }

func mediaWaits(item device.Item) bool {
	return slices.ContainsFunc(item.Media, func(m device.Progress) bool { return m.Stage == device.Queued })
}

func failed(item device.Item) bool {
	return item.Stage.Failed() || slices.ContainsFunc(item.Media, func(m device.Progress) bool { return m.Stage.Failed() })
}

func tellUnsent(cmd *cobra.Command, status kit.Status) {
	if status.Connected && status.Heard == nil {
		tell(cmd, "The gateway has not been heard. It may be out of reach, or may not have this device enrolled.")
	}
	advice := "NOTHING IS SENDING IT NOW: run `tocsin field sync` or `tocsin field run`"
	if status.Running {
		advice = "`tocsin field run` goes on trying"
	}
	tell(cmd, "What the gateway lacks stays in the outbox. %s.", advice)
}
