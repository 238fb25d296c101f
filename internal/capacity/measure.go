package capacity

import (
	"math"
	"slices"
)

// An Outcome is how one kind of gateway did. Counts are totals over the seeds,
// and times are means of each seed's figure.
type Outcome struct {
	CriticalP95   float64 `json:"critical_p95_s"`
	Loss          float64 `json:"loss"`
	CollisionRate float64 `json:"collision_rate"`

	Priorities []Latency `json:"priorities"`
	Stages     []Latency `json:"call_stages"`

	TextsPerMinute float64   `json:"throughput_texts_per_min"`
	BytesPerSecond float64   `json:"throughput_bytes_per_s"`
	ChannelUse     float64   `json:"channel_use"`
	PeakChannelUse float64   `json:"peak_channel_use"`
	ChannelUses    []float64 `json:"channel_use_by_minute"`
	BroadcastReach float64   `json:"broadcast_reach"`
	Frames         int       `json:"frames"`
	QueueDrops     int       `json:"queue_drops"`
	GatewayDrops   int       `json:"gateway_queue_drops"`
	DutyDrops      int       `json:"duty_cycle_drops"`

	BusiestNode     string  `json:"busiest_node"`
	BusiestTransmit float64 `json:"busiest_node_transmit"`
	Unreachable     float64 `json:"unreachable_nodes"`
}

// A Latency is how long one kind of message took, and how many never arrived.
type Latency struct {
	Name  string  `json:"name"`
	Count int     `json:"count"`
	Lost  int     `json:"lost"`
	Loss  float64 `json:"loss"`
	P50   Figure  `json:"p50"`
	P95   Figure  `json:"p95"`
	P99   Figure  `json:"p99"`
	// These leave the lost out, and so flatter.
	ArrivedP50  float64 `json:"arrived_p50_s"`
	ArrivedP95  float64 `json:"arrived_p95_s"`
	ArrivedMean float64 `json:"arrived_mean_s"`

	times []float64 // of all that arrived
}

// A Figure is a percentile. In a seed where it falls on a message that never
// arrived, it is taken to be the whole length of the run.
type Figure struct {
	Seconds   float64 `json:"s"`
	LostSeeds int     `json:"lost_in_seeds,omitempty"`
}

// round keeps the digits that mean something.
func round(x float64) float64 { return math.Round(x*1e4) / 1e4 }

func ratio[N int | float64](part, whole N) float64 {
	if whole == 0 {
		return 0
	}
	return round(float64(part) / float64(whole))
}

func mean(values []float64) float64 {
	var sum float64
	for _, v := range values {
		sum += v
	}
	return ratio(sum, float64(len(values)))
}

func meanOf(samples []sample, figure func(sample) float64) float64 {
	values := make([]float64, len(samples))
	for i, s := range samples {
		values[i] = figure(s)
	}
	return mean(values)
}

func measure(samples []sample) (o Outcome) {
	var lost, count int
	for i, name := range []string{"critical", "high", "medium", "low"} {
		l := latency(name, samples, func(s sample) waits { return s.waits[i] })
		o.Priorities = append(o.Priorities, l)
		lost += l.Lost
		count += l.Count
	}
	for i, name := range []string{"to_gateway", "in_gateway", "to_responder"} {
		o.Stages = append(o.Stages, latency(name, samples, func(s sample) waits { return s.stages[i] }))
	}
	o.CriticalP95 = o.Priorities[critical].P95.Seconds
	o.Loss = ratio(lost, count)
	o.measureAir(samples)
	o.measureNodes(samples)
	return o
}

func latency(name string, samples []sample, of func(sample) waits) Latency {
	l := Latency{Name: name}
	for _, s := range samples {
		l.Count += of(s).count()
		l.Lost += of(s).lost
		l.times = append(l.times, of(s).arrived...)
	}
	arrived := func(s sample) waits { return waits{arrived: of(s).arrived} }
	l.Loss = ratio(l.Lost, l.Count)
	l.P50 = figure(samples, of, 50)
	l.P95 = figure(samples, of, 95)
	l.P99 = figure(samples, of, 99)
	l.ArrivedP50 = figure(samples, arrived, 50).Seconds
	l.ArrivedP95 = figure(samples, arrived, 95).Seconds
	l.ArrivedMean = mean(l.times)
	return l
}

func figure(samples []sample, of func(sample) waits, p float64) (f Figure) {
	var values []float64
	for _, s := range samples {
		if seconds, ok := of(s).percentile(p); ok {
			values = append(values, seconds)
		} else if of(s).count() > 0 {
			values = append(values, s.length)
			f.LostSeeds++
		}
	}
	f.Seconds = mean(values)
	return f
}

func (o *Outcome) measureAir(samples []sample) {
	o.CollisionRate = meanOf(samples, func(s sample) float64 { return ratio(s.totals.Collisions, s.totals.Receptions) })
	o.TextsPerMinute = meanOf(samples, func(s sample) float64 { return ratio(s.totals.Texts, s.minutes) })
	o.BytesPerSecond = meanOf(samples, func(s sample) float64 { return ratio(s.totals.TextBytes, 60*s.minutes) })
	o.ChannelUse = meanOf(samples, func(s sample) float64 { return mean(s.load[:s.minutes]) })
	o.PeakChannelUse = meanOf(samples, func(s sample) float64 { return slices.Max(s.load) })
	o.BroadcastReach = meanOf(samples, func(s sample) float64 { return ratio(s.totals.Reached, s.totals.Broadcasts*(len(s.nodes)-1)) })
	for minute := range samples[0].load {
		o.ChannelUses = append(o.ChannelUses, meanOf(samples, func(s sample) float64 { return s.load[minute] }))
	}
	for _, s := range samples {
		o.Frames += s.totals.Frames
		o.GatewayDrops += s.nodes[0].overflows
		o.DutyDrops += s.totals.DutyDrops
	}
}

func (o *Outcome) measureNodes(samples []sample) {
	var unreachable int
	for i, n := range samples[0].nodes {
		if sent := meanOf(samples, func(s sample) float64 { return s.nodes[i].sent }); sent > o.BusiestTransmit {
			o.BusiestNode, o.BusiestTransmit = n.name, sent
		}
		for _, s := range samples {
			o.QueueDrops += s.nodes[i].overflows
			if s.nodes[i].unreachable {
				unreachable++
			}
		}
	}
	o.Unreachable = ratio(unreachable, len(samples))
}

func measureFloor(samples []sample) Floor {
	l := latency("floor", samples, func(s sample) waits { return s.floors })
	return Floor{Median: l.ArrivedP50, P95: l.ArrivedP95, NoPath: l.Loss, times: l.times}
}
