package kit

import (
	"context"
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/field/device"
)

const (
	sensorTime   = time.Minute
	sensorOutput = 4096 // bytes
)

// A Sensor is the path of a program that prints readings, each as METRIC=VALUE. It
// gets no argument, so nothing from the air reaches it.
type Sensor string

// wake reads a sensor and sends what it said.
func (h *host) wake(ctx context.Context, name string) {
	readings, err := h.options.Sensors[name].read(ctx)
	if err != nil {
		h.options.Log.Error("the gateway woke a sensor, which failed", "sensor", name, "cause", err)
		return
	}
	h.options.Log.Info("the gateway woke a sensor", "sensor", name, "readings", len(readings))
	if reply := h.do(Request{Vitals: device.Vitals{Readings: readings}, Beacon: true}); reply.Problem != "" {
		h.options.Log.Error(reply.Problem)
	}
}

func (s Sensor) read(ctx context.Context) (map[string]float64, error) {
	ctx, cancel := context.WithTimeout(ctx, sensorTime)
	defer cancel()
	var output boundedText
	cmd := exec.CommandContext(ctx, string(s))
	cmd.Stdout, cmd.WaitDelay = &output, time.Second
	if err := cmd.Run(); err != nil {
		return nil, err
	}
	return ParseReadings(strings.Fields(string(output)))
}

type boundedText []byte

func (b *boundedText) Write(p []byte) (int, error) {
	if len(*b)+len(p) > sensorOutput {
		return 0, fmt.Errorf("it printed over %d bytes: %w", sensorOutput, io.ErrShortWrite)
	}
	*b = append(*b, p...)
	return len(p), nil
}

// ParseReadings reads pairs like temperature=21.5.
func ParseReadings(pairs []string) (map[string]float64, error) {
	readings := map[string]float64{}
	for _, pair := range pairs {
		metric, number, _ := strings.Cut(pair, "=")
		value, err := strconv.ParseFloat(number, 64)
		if err != nil {
			return nil, fmt.Errorf("%.60q is not a reading like temperature=21.5", pair)
		}
		readings[strings.ToLower(metric)] = value
	}
	return readings, device.Vitals{Readings: readings}.Check()
}
