package main

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestTheVersionIsTheStampOrElseWhatGoRecorded(t *testing.T) {
	for _, c := range []struct{ stamp, module, want string }{
		{"1.2.0", "v1.1.0", "1.2.0"},
		{"", "v1.1.0", "1.1.0"},
		{"", "v0.0.0-20260601120000-9b1ba9f01234+dirty", "0.0.0-20260601120000-9b1ba9f01234+dirty"},
		{"", "(devel)", "devel"},
		{"", "", "devel"},
	} {
		got := describeBuild(c.stamp, &debug.BuildInfo{
			Main:     debug.Module{Version: c.module},
			Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: "9b1ba9f"}, {Key: "-tags", Value: "bundled"}},
		})
		if got.Version != c.want || got.Commit != "9b1ba9f" || !got.PluginsInside {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestAnInstalledBinarySaysThatItsPluginsNeedGo(t *testing.T) {
	t.Parallel()
	got := query[buildFacts](newStation(t), "version")
	if got.Version == "" || got.Go != runtime.Version() || got.PluginsInside {
		t.Errorf("got %+v", got)
	}
}
