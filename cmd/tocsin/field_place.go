package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/geo"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/field/device"
	"github.com/tocsin-mesh/tocsin/internal/field/gps"
	"github.com/tocsin-mesh/tocsin/internal/hal"
)

// fixTime is the most that a report waits for a receiver, which speaks each second.
const fixTime = 2 * time.Second

// whereabouts is the flags that say where a device is.
type whereabouts struct{ at, accuracy, gps string }

func (w *whereabouts) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&w.at, "at", "", "the position, as `LAT,LON` (default the device's latest)")
	cmd.Flags().StringVar(&w.accuracy, "accuracy", "", "how far off --at may be, as a `DISTANCE` like 30m")
	cmd.Flags().StringVar(&w.gps, "gps", "", "read NMEA, GPX or LAT,LON lines from a `FILE` or a receiver; - is standard input")
	cmd.MarkFlagsMutuallyExclusive("at", "gps")
}

// typed is the position in --at, or nil.
func (w *whereabouts) typed() (*hal.Fix, error) {
	if w.at == "" {
		if w.accuracy != "" {
			return nil, usagef("--accuracy needs --at")
		}
		return nil, nil
	}
	var at geo.Point
	var latErr, lonErr error
	lat, lon, _ := strings.Cut(w.at, ",")
	at.Lat, latErr = strconv.ParseFloat(strings.TrimSpace(lat), 64)
	at.Lon, lonErr = strconv.ParseFloat(strings.TrimSpace(lon), 64)
	if latErr != nil || lonErr != nil {
		at, _, _ = geo.FindCoordinates(w.at)
	}
	fix := hal.Fix{Lat: at.Lat, Lon: at.Lon}
	if device.CheckFix(fix) != nil {
		return nil, usagef("--at %q is not a latitude and a longitude, in that order, like 40.2835,-74.7285", w.at)
	}
	if w.accuracy != "" {
		accuracy, err := policy.ParseDistance(w.accuracy)
		if fix.Uncertainty = float64(accuracy); err != nil || device.CheckFix(fix) != nil {
			return nil, usagef("--accuracy %q is not a distance like 30m, 2km or 100ft", w.accuracy)
		}
	}
	return &fix, nil
}

// once is the position now, or nil. A receiver that fails is only a warning: the
// call must go without it.
func (w *whereabouts) once(cmd *cobra.Command) (*hal.Fix, error) {
	if fix, err := w.typed(); err != nil || w.gps == "" {
		return fix, err
	}
	var latest atomic.Pointer[hal.Fix]
	ended := make(chan error, 1)
	go func() { ended <- w.read(func(fix hal.Fix) { latest.Store(&fix) }) }()
	var err error
	select {
	case err = <-ended:
	case <-time.After(fixTime):
		if w.isFile() {
			err = <-ended // only its end is the latest
		} else if latest.Load() == nil {
			err = fmt.Errorf("--gps %s gave no fix in %v", w.gps, fixTime)
		}
	}
	if err != nil {
		tell(cmd, "%v. The device's latest position goes instead, if it has one.", err)
	}
	return latest.Load(), nil
}

// isFile tells a recording from a receiver or a pipe.
func (w *whereabouts) isFile() bool {
	info, err := os.Stat(w.gps)
	if w.gps == "-" {
		info, err = os.Stdin.Stat()
	}
	return err == nil && info.Mode().IsRegular()
}

// read passes on each fix in --gps, until that ends.
func (w *whereabouts) read(found func(hal.Fix)) (err error) {
	source := os.Stdin
	if w.gps != "-" {
		if source, err = os.Open(w.gps); err != nil {
			return fmt.Errorf("--gps: %w", err)
		}
		defer source.Close()
	}
	clock, live := hal.SystemClock(), !w.isFile()
	if err := gps.Read(source, func(p gps.Point) { found(p.Fix(clock.Read(), live)) }); err != nil {
		return fmt.Errorf("--gps %s: %w", w.gps, err)
	}
	return nil
}
