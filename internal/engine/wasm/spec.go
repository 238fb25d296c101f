package wasm

import (
	"encoding/json"
	"fmt"
	"runtime"
	"time"
)

// A Spec is a module and all that it is granted.
type Spec struct {
	Label  string // names the plugin in results and the log, and owns its store
	Module []byte
	Config json.RawMessage // an object; empty means no settings

	Origins    []string // each scheme://host:port, in lower case
	Secrets    []Secret
	StoreBytes int // the quota for keys and values together; 0 means no store
	Limits     Limits

	// Town and Zone go into the timer's requests, which the host makes itself.
	// A nil Zone means UTC.
	Town string
	Zone *time.Location
}

// A Secret is a header that the host adds to each request to one origin: Prefix,
// then the content of File or, if there is none, of the variable Env.
type Secret struct {
	Origin, Header, Prefix, File, Env string
}

// Limits bound what a plugin can cost. A zero field takes its default.
type Limits struct {
	Memory    int           // bytes of linear memory, for each instance
	Time      time.Duration // the guest's running time in one call, without waits for HTTP or the disk
	Output    int           // bytes of one answer, as JSON
	Queue     int           // calls waiting their turn
	HTTPBytes int           // of the body of one request, and of one answer
	TimerTime time.Duration // the wait of a timer call
}

// The defaults of Limits.
const (
	DefaultMemory    = 128 << 20
	DefaultTime      = 2 * time.Second
	DefaultOutput    = 256 << 10
	DefaultQueue     = 64
	DefaultHTTPBytes = 256 << 10
	DefaultTimerTime = 5 * time.Minute
)

// MaxModuleBytes is the size of the largest module that a Host loads.
const MaxModuleBytes = 32 << 20

func (l Limits) withDefaults() Limits {
	return Limits{
		Memory:    positiveOr(l.Memory, DefaultMemory),
		Time:      stretch(positiveOr(l.Time, DefaultTime), runtime.GOARCH),
		Output:    positiveOr(l.Output, DefaultOutput),
		Queue:     positiveOr(l.Queue, DefaultQueue),
		HTTPBytes: positiveOr(l.HTTPBytes, DefaultHTTPBytes),
		TimerTime: positiveOr(l.TimerTime, DefaultTimerTime),
	}
}

// stretch lengthens a time limit where wazero has no compiler, so that it allows
// about the same work. BenchmarkInterpreter measures the ratio.
func stretch(limit time.Duration, arch string) time.Duration {
	if arch == "amd64" || arch == "arm64" {
		return limit
	}
	return 8 * limit
}

func positiveOr[T int | time.Duration](value, fallback T) T {
	if value > 0 {
		return value
	}
	return fallback
}

// timing holds the fixed times, so that tests can shorten them.
type timing struct {
	startUp time.Duration // the least time allowed for each step of starting an instance
	grace   time.Duration // after a call's wait, for the guest to report its failed request
	backOff time.Duration // before the first restart
	quiet   time.Duration // without a fault, after which earlier ones are forgiven
}

var defaultTiming = timing{
	startUp: 10 * time.Second,
	grace:   250 * time.Millisecond,
	backOff: time.Second,
	quiet:   10 * time.Minute,
}

// byteSize prints as an operator would write it.
type byteSize int64

func (n byteSize) String() string {
	switch {
	case n >= 1<<20 && n%(1<<20) == 0:
		return fmt.Sprintf("%d MiB", n>>20)
	case n >= 1<<10 && n%(1<<10) == 0:
		return fmt.Sprintf("%d KiB", n>>10)
	}
	return fmt.Sprintf("%d bytes", int64(n))
}
