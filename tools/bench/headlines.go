package main

const (
	gateway = "cmd/tocsin"
	rivals  = "examples/benchmarks"
	dryRuns = "internal/engine/replay"
	fences  = "internal/engine/geo/gis"
)

var noTarget target

// headlines are the figures of docs/performance.md.
var headlines = []benchmark{
	{gateway, "SOSToPage", 200, []figure{
		{"Call to page, in bare commits", "commits/page", atMost(3)},
		{"  in µs", "µs/page", noTarget},
	}},
	{gateway, "SOSToPageWithStuckPlugins", 200, []figure{
		{"Call to page with stuck plugins, times without", "x-without", atMost(1.5)},
	}},
	{gateway, "SOSToPageWithBrokenLinks", 150, []figure{
		{"Call to page with broken links, times without", "x-without", noTarget},
	}},
	{gateway, "RestartToPage", 30, []figure{
		{"Restart to page with every plugin, times without", "x-without", atMost(2)},
		{"  in ms", "ms", noTarget},
	}},
	{gateway, "IdleMemory", 2, []figure{
		{"Memory with no plugin, MB", "MB", under(40)},
	}},
	{gateway, "MemoryWithEveryPlugin", 1, []figure{
		{"Memory with every plugin, MB: after a first start", "MB-first", under(150)},
		{"  peak of a first start", "MB-first-peak", under(150)},
		{"  after a restart", "MB-restart", under(150)},
		{"  peak of a restart", "MB-restart-peak", under(150)},
		{"  after use of every plugin", "MB-used", under(150)},
		{"  peak of that use", "MB-used-peak", under(150)},
		{"  after a PNG of 12 megapixels", "MB-photo", under(150)},
		{"  peak during that photo", "MB-photo-peak", under(150)},
	}},
	{gateway, "HotSwapMemory", 1, []figure{
		{"Memory after 10 hot swaps, MB", "MB-before", noTarget},
		{"  after 100 more", "MB-after", noTarget},
	}},
	{gateway, "AThousandPhones", 1, []figure{
		{"SOS among 1,000 phones, p99, times idle", "x-sos-p99", atMost(10)},
		{"  messages lost over three kills", "lost", atMost(0)},
		{"  messages doubled", "doubled", atMost(0)},
	}},
	{rivals, "PluginCall", 30, []figure{
		{"A plugin call, times Extism's", "x-cost", atMost(1)},
	}},
	{rivals, "Routing", 30, []figure{
		{"Routing, times faster than OPA", "x-faster", atLeast(5)},
	}},
	{fences, "LookUpAmong564Over8/±0m", 100, []figure{
		{"Exact look-up among 564 fences, times 8 districts", "x-Cambridge", atMost(3)},
		{"  times 8 towns", "x-8-towns", atMost(3)},
		{"  in ns", "ns/look-up", noTarget},
	}},
	{fences, "LookUpAmong564Over8/±2.9km", 100, []figure{
		{"Blurred look-up among 564 fences, times 8 districts", "x-Cambridge", atMost(3)},
		{"  times 8 towns", "x-8-towns", atMost(3)},
		{"  in ns", "ns/look-up", noTarget},
	}},
	{dryRuns, "DryRun/tocsin/1000000", 1, dryRunOf("Tocsin's log")},
	{dryRuns, "DryRun/operator/1000000", 1, dryRunOf("The Operator's log")},
	{dryRuns, "DryRun/csv/1000000", 1, dryRunOf("a CSV")},
	{"internal/field/photo", "TwelveMegapixels/baseline", 1, []figure{
		{"A field device fits a JPEG of 12 megapixels, s", "s/photo", noTarget},
		{"  rise in memory, MB", "peak-MB", noTarget},
	}},
	{"internal/capacity", "AnHourOf200Nodes/short_fast", 1, []figure{
		{"Simulating 200 nodes, times real time", "x-real-time", atLeast(300)},
	}},
}

func dryRunOf(log string) []figure {
	return []figure{
		{"Dry-run of " + log + ", times decoding", "x-decoding", atMost(4)},
		{"  in processor time", "x-decoding-cpu", noTarget},
		{"  memory, MB", "MB", under(200)},
	}
}
