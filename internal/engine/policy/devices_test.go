package policy

import (
	"strings"
	"testing"
)

func TestAMistakeInADeviceCommandIsNamed(t *testing.T) {
	for command, want := range map[string]string{
		`do = "report_fast"; for = "5m"; every = "1m"`:   "report_faster",
		`do = "report_faster"; for = "5m"`:               "every",
		`do = "wake_sensor"; for = "5m"`:                 "sensor",
		`do = "stand_by"`:                                "for",
		`do = "stand_by"; for = "5m"; every = "1m"`:      "every",
		`do = "report_faster"; for = "5m"; every = "1s"`: "5",
	} {
		source := "town \"T\" {}\ntrigger \"t\" {\non = \"beacon\"\ncommand {\n" + strings.ReplaceAll(command, ";", "\n") + "\n}\n}\n"
		p, problems := Compile(Revision{Defaults: Defaults(), Files: []File{{Name: "town.hcl", Data: []byte(source)}}})
		last := problems[len(problems)-1]
		if p != nil || !strings.Contains(last.Summary+last.Remedy, want) {
			t.Errorf("%s: %v", command, problems)
		}
	}
}
