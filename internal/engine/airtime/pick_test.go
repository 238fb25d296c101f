package airtime

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/lora"
)

// newRadio has one class for each level, with these shares, and half of the channel.
func newRadio(shares ...policy.Share) *Radio {
	rules := &policy.Airtime{Budget: 500, LeastBudget: 150, Congested: 400, Burst: time.Minute, Patience: 2 * time.Minute, Listen: 15 * time.Second}
	rules.Jammed, rules.JamListen = 700, time.Minute
	for i, share := range shares {
		level := policy.Level(i)
		rules.Classes = append(rules.Classes, &policy.Class{Rule: policy.Rule{Label: level.String()}, Level: level, Share: share, Ceiling: policy.Whole})
	}
	return &Radio{Rules: rules, Account: &Account{}}
}

func claim(r *Radio, level policy.Level, priority event.Priority) Claim {
	m := &event.Message{Kind: hal.SendText, Priority: priority, Queued: r.Now, Parts: []event.Part{{}}}
	return Claim{Message: m, Class: r.Rules.Classes[level], Level: level}
}

func unpaced(hal.PacketKind) time.Duration { return 0 }

// overload keeps some levels' queues full for ten hours, and returns the part of
// the channel that each got. It fails on a wait that is not true.
func overload(t *testing.T, r *Radio, rng *rand.Rand, levels ...policy.Level) (got [4]policy.Share) {
	const length = 10 * time.Hour
	var claims []Claim
	for _, level := range levels {
		claims = append(claims, claim(r, level, event.Triage))
	}
	var taken [4]time.Duration
	for r.Now < event.Tick(length) {
		turn, wait := r.Pick(slices.Values(claims), unpaced)
		if turn.Message == nil {
			r.Now = r.Now.Add(wait - 1)
			if early, _ := r.Pick(slices.Values(claims), unpaced); early.Message != nil {
				t.Fatalf("a wait of %v is too long", wait)
			}
			r.Now++
			if turn, _ = r.Pick(slices.Values(claims), unpaced); turn.Message == nil {
				t.Fatalf("a wait of %v is too short", wait)
			}
		}
		c := claims[slices.IndexFunc(claims, func(c Claim) bool { return c.Message == turn.Message })]
		cost := time.Second + time.Duration(rng.Int64N(int64(6*time.Second)))
		r.Draw(c.Class, Cost{Channel: cost})
		r.Clear = r.Now.Add(cost)
		taken[c.Level] += cost
	}
	for level, d := range taken {
		got[level] = ShareOf(float64(d) / float64(length))
	}
	return got
}

func TestGuaranteesAndCeilingsHoldUnderOverload(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 6))
		share := func() policy.Share { return policy.Share(10 + rng.IntN(240)) }
		r := newRadio(share(), share(), share(), share())
		for _, class := range r.Rules.Classes {
			class.Ceiling = min(policy.Whole, class.Share+policy.Share(rng.IntN(1500)))
		}
		levels := []policy.Level{policy.Critical, policy.High, policy.Medium, policy.Low}[rng.IntN(2):]
		got := overload(t, r, rng, levels...)
		for _, level := range levels {
			class := r.Rules.Classes[level]
			if least := r.Guarantee(class); got[level] < least-1 {
				t.Errorf("seed %d: %v got %v, under its guarantee of %v", seed, level, got[level], least)
			}
			if most := r.part(class.Ceiling); class.Ceiling < policy.Whole && got[level] > most+1 {
				t.Errorf("seed %d: %v got %v, over its ceiling of %v", seed, level, got[level], most)
			}
		}
	}
}

func TestIdleShareIsLentAndReclaimedFromTheLowestFirst(t *testing.T) {
	near := func(got, want [4]policy.Share) bool {
		return slices.EqualFunc(got[:], want[:], func(a, b policy.Share) bool { return max(a-b, b-a) <= 3 })
	}
	for name, c := range map[string]struct {
		levels []policy.Level
		load   policy.Share
		want   [4]policy.Share
	}{
		"low alone has the budget":       {levels: []policy.Level{policy.Low}, want: [4]policy.Share{3: 500}},
		"medium takes the loan from low": {levels: []policy.Level{policy.Medium, policy.Low}, want: [4]policy.Share{2: 450, 3: 50}},
		"high takes it from both":        {levels: []policy.Level{policy.High, policy.Medium, policy.Low}, want: [4]policy.Share{1: 400, 2: 50, 3: 50}},
		"congestion shrinks the budget":  {levels: []policy.Level{policy.High}, load: 600, want: [4]policy.Share{1: 300}},
		"and lends nothing to low":       {levels: []policy.Level{policy.Low}, load: 600, want: [4]policy.Share{3: 30}},
	} {
		r := newRadio(250, 350, 100, 100)
		r.Load, r.LoadFor = c.load, time.Hour
		if got := overload(t, r, rand.New(rand.NewPCG(1, 6)), c.levels...); !near(got, c.want) {
			t.Errorf("%s: %v, not %v", name, got, c.want)
		}
	}
}

func TestCriticalPreemptsAndAFirstPagePreemptsCritical(t *testing.T) {
	r := newRadio(250, 350, 100, 100)
	claims := []Claim{claim(r, policy.High, event.Acknowledgement), claim(r, policy.Critical, event.Routine), claim(r, policy.Low, event.FirstPage)}
	r.Draw(r.Rules.Classes[policy.Low], Cost{Channel: time.Hour})
	for last := len(claims) - 1; last >= 0; last-- {
		if turn, _ := r.Pick(slices.Values(claims[:last+1]), unpaced); turn.Message != claims[last].Message {
			t.Errorf("%+v went before claim %d", turn.Message, last)
		}
	}
}

func TestACriticalStreamReclaimsFromTheLowestClassFirst(t *testing.T) {
	r := newRadio(250, 350, 100, 100) // 10% of the channel is promised to nobody
	if _, refusal := r.Admit(Stream{Level: policy.High, Share: 140}, nil); refusal == "" {
		t.Error("a high stream took what is guaranteed")
	}
	if _, refusal := r.Admit(Stream{Level: policy.Critical, Share: 140}, nil); refusal != "" {
		t.Error(refusal)
	}
	r.Reserved = 140
	var got []policy.Share
	for _, class := range r.Rules.Classes {
		got = append(got, r.Guarantee(class))
	}
	if want := []policy.Share{125, 175, 50, 10}; !slices.Equal(got, want) {
		t.Errorf("the guarantees are %v, not %v", got, want)
	}
}

func TestCostCountsRetriesRelaysAndACKs(t *testing.T) {
	modem, _ := lora.Preset("long_fast", "US")
	cost := CostOf(modem, Packet{Kind: hal.SendText, Bytes: 200, Relays: 2}, 250)
	// The frame takes 1992.7 ms and an ACK 477.2.
	got := [3]int64{cost.Frame.Milliseconds(), cost.Channel.Milliseconds(), cost.Own.Milliseconds()}
	if want := [3]int64{1992, 9381, 7409}; got != want {
		t.Errorf("%v ms, not %v", got, want)
	}
}
