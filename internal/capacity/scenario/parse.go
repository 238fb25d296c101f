package scenario

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
	"github.com/tocsin-mesh/tocsin/internal/hal/sim/physical"
	"github.com/tocsin-mesh/tocsin/internal/hcltext"
	"github.com/tocsin-mesh/tocsin/internal/textfile"
)

// maxPieces bounds the memory that parsing takes.
const maxPieces = 100_000

var regions = []string{
	"US", "ANZ", "CN", "IN", "JP", "KR", "NZ_865", "RU", "TW",
	"EU_433", "EU_866", "EU_868", "EU_N_868", "TH", "UA_433", "UA_868",
}

var usualCalls = []string{
	"!fire smoke is coming from the kitchen",
	"!ems my father fell and cannot get up",
	"!police someone is breaking in next door",
}

// Read reads a scenario file.
func Read(path string) (*Scenario, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if err != nil {
		return nil, err
	}
	return Parse(path, raw)
}

// Parse reads a scenario. Its error lists each mistake at its line.
func Parse(path string, raw []byte) (*Scenario, error) {
	if len(raw) > MaxBytes {
		return nil, fmt.Errorf("%s is over the limit of %d KiB: describe many residents with a crowd block", path, MaxBytes>>10)
	}
	source, _, err := textfile.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	p := &parser{Scenario: Scenario{Physics: physical.Suburb(), People: usualPeople}}
	top := p.open(path, source)
	if top == nil {
		return nil, p.err()
	}
	p.Name = top.text("name", filepath.Base(path))
	p.Preset = top.choice("preset", "long_fast", lora.Presets()...)
	p.Region = top.choice("region", "US", regions...)
	p.HopLimit = top.whole("hop_limit", 3, 1, 7)
	p.Duration = top.duration("duration", time.Hour, time.Minute)
	if top.choice("layout", "", "township") != "" {
		p.blocks(p.open("built-in township", township))
	}
	top.finish()
	p.blocks(top)
	if len(p.problems) == 0 {
		p.checkWhole(top)
	}
	if err := p.err(); err != nil {
		return nil, err
	}
	return &p.Scenario, nil
}

type parser struct {
	Scenario
	problems
	callers int
	single  []string // the blocks so far that may not repeat
}

func (p *parser) open(path string, source []byte) *block {
	start := hcl.Range{Filename: path, Start: hcl.InitialPos}
	fits := hcltext.Pieces(source) <= maxPieces
	if !fits {
		source = hcltext.Glance(source)
	}
	if at, found := hcltext.TooDeep(path, source, maxNesting); found {
		p.add(at, "this is nested over %d deep: look above it for brackets that are never closed", maxNesting)
		return nil
	}
	if !fits {
		p.add(start, "there are over %d words and marks: describe many residents with a crowd block", maxPieces)
		return nil
	}
	file, diagnostics := hclsyntax.ParseConfig(source, path, hcl.InitialPos)
	if diagnostics.HasErrors() {
		first := diagnostics[0] // the rest mostly follow from it
		if first.Subject != nil {
			start = *first.Subject
		}
		p.add(start, "%s. %s", first.Summary, first.Detail)
		return nil
	}
	return &block{problems: &p.problems, body: file.Body.(*hclsyntax.Body), at: start}
}

// blocks reads the gateway first, since places are measured from it, and then
// the other nodes, since calls and outages are checked against them.
func (p *parser) blocks(top *block) {
	if len(top.body.Blocks) > maxBlocks {
		p.add(top.at, "there are over %d blocks: describe many residents with a crowd block", maxBlocks)
		return
	}
	turn := map[string]int{"gateway": -1, "calls": 1, "outage": 1, "reports": 1, "sos": 1}
	slices.SortStableFunc(top.body.Blocks, func(a, b *hclsyntax.Block) int { return turn[a.Type] - turn[b.Type] })
	for _, source := range top.body.Blocks {
		b := &block{problems: &p.problems, body: source.Body, at: source.TypeRange}
		if p.block(b, source.Type, source.Labels) {
			b.finish()
		}
		for _, inner := range source.Body.Blocks {
			p.add(inner.TypeRange, "a block cannot stand inside another: close the %s block first", source.Type)
		}
	}
}

func (p *parser) block(b *block, kind string, labels []string) (read bool) {
	plain := map[string]func(*block){
		"calls": p.calls, "chatter": p.chatter, "people": p.people, "physics": p.physics,
		"reports": p.reports, "sos": p.sos, "restart": p.restart,
	}[kind]
	labelled := slices.Contains([]string{"gateway", "repeater", "responder", "resident", "crowd", "devices", "outage"}, kind)
	switch {
	case slices.Contains(p.single, kind):
		p.add(b.at, "there is a %s block already, and there can be only one", kind)
	case plain != nil && len(labels) > 0:
		p.add(b.at, "a %s block takes no label", kind)
	case plain != nil:
		plain(b)
		read = true
	case !labelled:
		p.add(b.at, "there is no block %q: the choices are gateway, repeater, responder, resident, "+
			"crowd, calls, chatter, outage, people, physics, devices, reports, sos, restart", kind)
	case len(labels) != 1 || !isLabel(labels[0]):
		p.add(b.at, `a %s block needs one label of up to 40 letters, digits and _, as in %s "north_1"`, kind, kind)
	default:
		p.labelled(b, kind, labels[0])
		read = true
	}
	if slices.Contains([]string{"gateway", "chatter", "people", "physics"}, kind) {
		p.single = append(p.single, kind)
	}
	return read
}

func isLabel(s string) bool { return len(s) <= 40 && hclsyntax.ValidIdentifier(s) }

func (p *parser) checkWhole(top *block) {
	for _, part := range []Part{Gateway, Responder, Resident} {
		if p.Count(part) == 0 && (part != Resident || p.Count(Device) == 0) {
			p.add(top.at, `there is no %s: add a %s block, or layout = "township"`, part, part)
		}
	}
	if len(p.Calls) == 0 && p.Count(Device) == 0 {
		p.add(top.at, "nobody calls for help, so there is nothing to measure: add calls { count = 5 }")
	}
}

func (p *parser) calls(b *block) {
	c := Calls{Timing: p.timing(b, "calls"), Texts: b.texts("texts", usualCalls, hal.MaxText)}
	if p.callers += c.Count; p.callers > p.Count(Resident) {
		p.add(b.at, "%d calls need as many residents, and there are %d: add a crowd block", p.callers, p.Count(Resident))
	}
	p.Calls = append(p.Calls, c)
}

func (p *parser) timing(b *block, things string) Timing {
	c := Timing{
		Count: b.whole("count", 1, 1, MaxNodes),
		At:    b.duration("at", 0, 0),
		Over:  b.duration("over", -1, 0),
		Every: b.duration("every", 0, time.Second),
	}
	switch {
	case b.has("over") && b.has("every"):
		b.wrong("every", "cannot go with over: %s are either spaced evenly or at random", things)
	case c.At+max(0, c.Over)+time.Duration(c.Count-1)*c.Every > p.Duration || c.At == p.Duration:
		p.add(b.at, "these %s run past the duration of %s: lengthen it, or bring them forward", things, p.Duration)
	}
	return c
}

func (p *parser) chatter(b *block) {
	p.Chatter.Channel = b.number("channel_per_hour", 0, 0, maxPerHour)
	p.Chatter.Requests = b.number("requests_per_hour", 0, 0, maxPerHour)
}

var usualPeople = People{ResendAfter: time.Minute, Sends: 5, AnswerAfter: 40 * time.Second, AcceptAfter: 30 * time.Second}

func (p *parser) people(b *block) {
	p.People = People{
		ResendAfter: b.duration("resend_after", usualPeople.ResendAfter, 5*time.Second),
		Sends:       b.whole("sends", usualPeople.Sends, 1, 20),
		AnswerAfter: b.duration("answer_after", usualPeople.AnswerAfter, time.Second),
		AcceptAfter: b.duration("accept_after", usualPeople.AcceptAfter, time.Second),
	}
}

func (p *parser) physics(b *block) {
	ph := &p.Physics
	ph.Power = b.number("power_dbm", ph.Power, 0, 36)
	ph.Exponent = b.number("path_loss_exponent", ph.Exponent, 2, 6)
	ph.Shadowing = b.number("shadowing_db", ph.Shadowing, 0, 20)
	ph.Fading = b.number("fading_db", ph.Fading, 0, 20)
	ph.NoiseFigure = b.number("noise_figure_db", ph.NoiseFigure, 0, 40)
	ph.Capture = b.number("capture_db", ph.Capture, 0, 100)
	ph.ExtraLoss = b.number("extra_loss_percent", 0, 0, 90) / 100
}
