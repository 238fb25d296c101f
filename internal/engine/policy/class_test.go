package policy

import "testing"

func TestATownshipsClassesComeFirstAndItsChangesKeepTheirPlace(t *testing.T) {
	p, problems := Compile(Revision{Defaults: Defaults(), Files: []File{{Name: "town.hcl", Data: []byte(`
town "Testville" { timezone = "UTC" }
traffic_class "routine" { ceiling = "7.5%" }
traffic_class "faulty" {
  when     = "int(purpose) > 0"
  priority = "low"
  share    = "1%"
}
traffic_class "fires" {
  when     = "kind == 'fire'"
  priority = "critical"
  share    = "10%"
}`)}}})
	if p == nil {
		t.Fatal(problems)
	}
	for want, traffic := range map[string]Traffic{
		"fires":              {Urgency: "talk", Kind: "fire"},
		"responder_critical": {Urgency: "talk", Mayday: true},
		"emergency":          {Urgency: "reminder"},
		"warning":            {Urgency: "warning"},
		"routine":            {Urgency: "routine"},
	} {
		if class, fault := p.Airtime.Classify(traffic); class.Label != want || fault == nil {
			t.Errorf("%+v is %s, not %s, with the fault %v", traffic, class.Label, want, fault)
		}
	}
	if routine := p.Airtime.Class("routine"); routine.Ceiling != 75 || routine.Share != 50 || routine.Level != Low {
		t.Errorf("routine is %+v", routine)
	}
}

func FuzzShare(f *testing.F) {
	f.Add("2.5%")
	f.Fuzz(func(t *testing.T, written string) {
		s, err := parseShare(written)
		if again, _ := parseShare(s.String()); err == nil && again != s {
			t.Errorf("%q is %v, which reads as %v", written, s, again)
		}
	})
}
