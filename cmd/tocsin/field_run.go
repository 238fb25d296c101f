package main

import (
	"context"
	"fmt"
	"log/slog"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/field/kit"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// leastBeacon is the shortest interval that `field run` takes.
const leastBeacon = 5 * time.Second

// fieldRunning is the flags of `field run`.
type fieldRunning struct {
	radio   radioFlag
	where   whereabouts
	every   time.Duration
	sensors []string
}

func fieldRunCommand() *cobra.Command {
	var r fieldRunning
	cmd := leaf("run", "Keep the device running: beacons, the outbox and the gateway's commands", r.run)
	cmd.Flags().DurationVar(&r.every, "every", time.Minute, "the least time between routine beacons; 0 sends none")
	cmd.Flags().StringArrayVar(&r.sensors, "sensor", nil, "a sensor that the gateway may wake, as `NAME=PROGRAM`; may repeat")
	r.where.addTo(cmd)
	r.radio.addTo(cmd)
	return cmd
}

func (r *fieldRunning) run(cmd *cobra.Command) error {
	// A closed terminal must not silence a device that someone relies on.
	signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
	ctx, log := cmd.Context(), slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	options, err := r.options(log)
	if err != nil {
		return err
	}
	fixed, err := r.where.typed()
	if err != nil {
		return err
	}
	session := kit.Open(kitOf(cmd), options)
	defer session.Close()
	if r.where.gps != "" {
		go r.track(ctx, session, log)
	}

	var teller teller
	for announced := false; ctx.Err() == nil; sleepFor(ctx, 5*pollPause) {
		reply, err := session.Do(context.WithoutCancel(ctx), kit.Request{Fix: fixed})
		switch {
		case err != nil:
			return err
		case !session.Hosting() && reply.Status.Running:
			return fmt.Errorf("a device is already running in %s", kitOf(cmd))
		case !session.Hosting():
			continue // another command has it for now
		case !announced:
			log.Info("running", "node", reply.Status.Node, "safety", reply.Status.Safety)
			announced = true
		}
		for _, line := range teller.news(reply.Status, reply.Status.Outbox) {
			log.Info(strings.TrimSpace(line))
		}
	}
	return nil
}

func (r *fieldRunning) options(log *slog.Logger) (kit.Options, error) {
	o := kit.Options{Radio: string(r.radio), Resident: true, Beacon: r.every, Sensors: map[string]kit.Sensor{}, Log: log}
	if r.every != 0 && r.every < leastBeacon {
		return o, usagef("--every is at least %v, or 0 for no routine beacons", leastBeacon)
	}
	for _, sensor := range r.sensors {
		name, program, _ := strings.Cut(sensor, "=")
		if name == "" || program == "" {
			return o, usagef("--sensor %q is not NAME=PROGRAM", sensor)
		}
		path, err := exec.LookPath(program)
		if err != nil {
			return o, usagef("--sensor %s: %w", name, err)
		}
		o.Sensors[name] = kit.Sensor(path)
	}
	return o, nil
}

// track follows --gps, and opens a receiver again that was unplugged.
func (r *fieldRunning) track(ctx context.Context, session *kit.Session, log *slog.Logger) {
	var last string
	for ; ctx.Err() == nil; sleepFor(ctx, 5*time.Second) {
		err := r.where.read(func(fix hal.Fix) {
			_, _ = session.Do(ctx, kit.Request{Fix: &fix}) // the main loop meets any error too
		})
		if err != nil && err.Error() != last {
			last = err.Error()
			log.Warn("no new positions", "cause", err)
		}
		if r.where.gps == "-" || r.where.isFile() {
			return
		}
	}
}

func sleepFor(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
