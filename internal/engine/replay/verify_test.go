package replay

import (
	"bytes"
	"context"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// sources are a Past with no snapshots, which gives its first for a revision that it lacks.
type sources []string

func (sources) Snapshot(context.Context, uint64) (map[string][]byte, error) { return nil, nil }

func (s sources) Revision(_ context.Context, prefix string) (policy.Revision, error) {
	for _, source := range s {
		if rev := revisionOf(source); rev.Hash().Short() == prefix {
			return rev, nil
		}
	}
	return revisionOf(s[0]), nil
}

func prove(t *testing.T, log []byte, policies ...string) Proof {
	proof, err := Prove(t.Context(), bytes.NewReader(log), sources(policies))
	if err != nil {
		t.Fatal(err)
	}
	return proof
}

func TestReplayProvesALogAcrossRevisions(t *testing.T) {
	var log bytes.Buffer
	r := record(t, compile(t, crew), &log)
	r.text(0x11, "!fire <barn> & shed")
	r.policy = compile(t, northAtNight)
	r.step(event.Input{Policy: &event.PolicyApplied{By: "chief"}})
	r.text(0x12, "!fire")
	r.wait(5 * time.Minute)

	if proof := prove(t, log.Bytes(), crew, northAtNight); proof != (Proof{Inputs: r.inputs}) {
		t.Errorf("of %d inputs: %+v", r.inputs, proof)
	}
	// A sound chain proves nothing if the decisions did not come from the revision that they name.
	if proof := prove(t, log.Bytes(), crew); !strings.Contains(proof.Logged, "north_at_night") || strings.Contains(proof.Replayed, "north_at_night") || proof.Fault == "" {
		t.Errorf("%+v", proof)
	}
	lines := bytes.SplitAfter(log.Bytes(), []byte("\n"))
	if proof := prove(t, bytes.Join(lines[:len(lines)-2], nil), crew, northAtNight); proof.Fault == "" {
		t.Error("a log that lacks its last record passed")
	}

	gap, _ := r.head.Append(audit.Entry{Type: audit.TypeGap, Fields: audit.Gap{Lost: 3}})
	if proof := prove(t, append(log.Bytes(), gap...), crew, northAtNight); proof != (Proof{Inputs: r.inputs, Gap: r.head.Seq}) {
		t.Errorf("%+v", proof)
	}
}
