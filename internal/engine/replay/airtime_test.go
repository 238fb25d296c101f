package replay

import "testing"

func TestATighterBudgetShowsAsDelayAndChangesNoDecision(t *testing.T) {
	r := DryRun{Old: compile(t, crew), New: compile(t, crew+"\nairtime { budget = \"5%\" }\n")}.on(t, evening(t))
	if r.Changed != 0 || len(r.Airtime) != 2 {
		t.Fatalf("%d incidents changed, and the airtime is %+v", r.Changed, r.Airtime)
	}
	pages, rest := r.Airtime[0], r.Airtime[1]
	if pages.New.Packets != 3 || pages.New.LongestDelay != 0 || pages.New.Seconds < 9 {
		t.Errorf("first pages: %+v", pages)
	}
	if rest.New.Seconds != rest.Old.Seconds || rest.Old.MeanDelay == 0 || rest.New.MeanDelay < 2*rest.Old.MeanDelay {
		t.Errorf("the rest: %+v", rest)
	}
}
