package meshtastic

import (
	"os"
	"regexp"
	"slices"
	"testing"
)

func TestTheUdevRuleCoversTheBoardsThatAutoFinds(t *testing.T) {
	rules, err := os.ReadFile("../../../packaging/70-tocsin.rules")
	if err != nil {
		t.Fatal(err)
	}
	rule := regexp.MustCompile(`(?m)^ATTRS{idVendor}=="(\w+)", ATTRS{idProduct}=="(\w+)", ENV{ID_MM_DEVICE_IGNORE}="1"$`)
	var covered []string
	for _, match := range rule.FindAllStringSubmatch(string(rules), -1) {
		covered = append(covered, match[1]+":"+match[2])
	}
	if !slices.Equal(covered, boardIDs) {
		t.Errorf("the rule covers %v, and the boards are %v", covered, boardIDs)
	}
}
