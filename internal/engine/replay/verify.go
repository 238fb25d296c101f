package replay

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/dispatch"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A Proof is the result of running a log's inputs again.
type Proof struct {
	Inputs int `json:"inputs"` // that gave the same records, byte for byte
	// Gap is the first record at which a failing disk lost inputs.
	Gap uint64 `json:"stopped_at_gap,omitempty"`
	// Skipped counts the inputs for which there was no state to begin from: those
	// between a gap, or the start of a pruned log, and the next snapshot.
	Skipped  int    `json:"skipped,omitempty"`
	Fault    string `json:"fault,omitempty"`
	Logged   string `json:"logged,omitempty"`
	Replayed string `json:"replayed,omitempty"`
}

// A Past is what a gateway keeps beside its log.
type Past interface {
	Revision(ctx context.Context, prefix string) (policy.Revision, error)
	// Snapshot returns the state's rows at a checkpoint, or nil if they are not kept.
	Snapshot(ctx context.Context, seq uint64) (map[string][]byte, error)
}

// Prove runs a whole log through Step, each input under the revision that it
// names, and writes the log anew. It must come out the same.
func Prove(ctx context.Context, log io.Reader, past Past) (Proof, error) {
	p := prover{ctx: ctx, past: past, state: &dispatch.State{}}
	lines := bufio.NewScanner(log)
	lines.Buffer(make([]byte, 64<<10), audit.MaxLine)
	for p.Fault == "" && lines.Scan() {
		if line := bytes.TrimSpace(lines.Bytes()); len(line) > 0 {
			if err := p.take(line); err != nil {
				return p.Proof, fmt.Errorf("replaying record %d: %w", p.matched+1, err)
			}
		}
	}
	switch {
	case p.Fault != "":
	case len(p.expected) > 0:
		p.differ(nil, p.expected[0])
	case p.Inputs == 0 && p.state == nil:
		p.Fault = "the store has no snapshot from which this log could be replayed"
	}
	return p.Proof, lines.Err()
}

type prover struct {
	Proof
	ctx      context.Context
	past     Past
	policy   *policy.Policy
	state    *dispatch.State // nil while it is not known
	head     audit.Head
	matched  uint64
	expected [][]byte // the lines that the last input must lead to
}

func (p *prover) take(line []byte) error {
	switch {
	case audit.HasType(line, audit.TypeGap):
		p.Gap, p.state, p.expected = cmp.Or(p.Gap, p.matched+1), nil, nil
	case len(p.expected) > 0:
		p.match(line)
	case audit.HasType(line, audit.TypeCheckpoint):
		return p.checkpoint(line)
	case audit.HasType(line, audit.TypeExportEnd):
	case !audit.HasType(line, audit.TypeInput):
		if p.state != nil {
			p.differ(line, nil)
		}
	case p.state == nil:
		p.Skipped++
	default:
		if err := p.step(line); err != nil {
			return err
		}
		p.match(line)
	}
	return nil
}

func (p *prover) match(line []byte) {
	if !bytes.Equal(line, p.expected[0]) {
		p.differ(line, p.expected[0])
		return
	}
	p.matched++
	if p.expected = p.expected[1:]; len(p.expected) == 0 {
		p.Inputs++
	}
}

// checkpoint takes up its snapshot only if the state is not known. So a replay
// that begins at one never leans on a later one.
func (p *prover) checkpoint(line []byte) (err error) {
	atStart := p.matched == 0
	if p.head, err = audit.HeadAt(line); err != nil {
		return err
	}
	if p.matched = p.head.Seq; p.state != nil && !atStart {
		return nil
	}
	rows, err := p.past.Snapshot(p.ctx, p.head.Seq)
	if p.state = nil; rows != nil {
		p.state, err = dispatch.Load(rows)
	}
	return err
}

func (p *prover) differ(logged, replayed []byte) {
	p.Fault = fmt.Sprintf("record %d is not what the replay gives", p.matched+1)
	p.Logged, p.Replayed = string(logged), string(replayed)
}

func (p *prover) step(line []byte) error {
	var logged struct {
		Revision string `json:"revision"`
		event.Input
	}
	if err := json.Unmarshal(line, &logged); err != nil {
		return err
	}
	if err := p.use(logged.Revision); err != nil {
		return err
	}
	var err error
	audit.Describe(logged.Input, dispatch.Step(p.state, p.policy, logged.Input), p.policy.Town.Zone, logged.Revision, func(e audit.Entry) {
		line, appendErr := p.head.Append(e)
		if p.expected = append(p.expected, line); appendErr != nil {
			err = appendErr
		}
	})
	return err
}

func (p *prover) use(revision string) error {
	if p.policy != nil && p.policy.Revision.Short() == revision {
		return nil
	}
	rev, err := p.past.Revision(p.ctx, revision)
	if err != nil {
		return err
	}
	var problems policy.Problems
	if p.policy, problems = policy.Compile(rev); p.policy == nil {
		return problems
	}
	return nil
}
