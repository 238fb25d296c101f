package replay

import (
	"bufio"
	"bytes"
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
	// Gap is the record at which a failing disk lost inputs. What follows it cannot be replayed.
	Gap      uint64 `json:"stopped_at_gap,omitempty"`
	Fault    string `json:"fault,omitempty"`
	Logged   string `json:"logged,omitempty"`
	Replayed string `json:"replayed,omitempty"`
}

// Prove runs a whole log through Step, each input under the revision that it
// names, and writes the log anew. It must come out the same.
func Prove(log io.Reader, revision func(prefix string) (policy.Revision, error)) (Proof, error) {
	p := prover{revision: revision}
	lines := bufio.NewScanner(log)
	lines.Buffer(make([]byte, 64<<10), audit.MaxLine)
	for p.Fault == "" && p.Gap == 0 && lines.Scan() {
		if line := bytes.TrimSpace(lines.Bytes()); len(line) > 0 {
			if err := p.take(line); err != nil {
				return p.Proof, err
			}
		}
	}
	if p.Fault == "" && p.Gap == 0 && len(p.expected) > 0 {
		p.differ(nil, p.expected[0])
	}
	return p.Proof, lines.Err()
}

type prover struct {
	Proof
	revision func(prefix string) (policy.Revision, error)
	policy   *policy.Policy
	state    dispatch.State
	head     audit.Head
	matched  uint64
	expected [][]byte // the lines that the last input must lead to
}

func (p *prover) take(line []byte) error {
	if audit.HasType(line, audit.TypeGap) {
		p.Gap = p.matched + 1
		return nil
	}
	if len(p.expected) == 0 && audit.HasType(line, audit.TypeInput) {
		if err := p.step(line); err != nil {
			return fmt.Errorf("replaying record %d: %w", p.matched+1, err)
		}
	}
	switch {
	case len(p.expected) == 0:
		p.differ(line, nil)
	case !bytes.Equal(line, p.expected[0]):
		p.differ(line, p.expected[0])
	default:
		p.matched++
		if p.expected = p.expected[1:]; len(p.expected) == 0 {
			p.Inputs++
		}
	}
	return nil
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
	audit.Describe(logged.Input, dispatch.Step(&p.state, p.policy, logged.Input), p.policy.Town.Zone, logged.Revision, func(e audit.Entry) {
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
	rev, err := p.revision(revision)
	if err != nil {
		return err
	}
	var problems policy.Problems
	if p.policy, problems = policy.Compile(rev); p.policy == nil {
		return problems
	}
	return nil
}
