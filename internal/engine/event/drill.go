package event

import "time"

// Orders about drills.
const (
	OrderTestPage    OrderVerb = "test_page"     // to the responders in To, or all; For is the time to accept it
	OrderTestAck     OrderVerb = "test_ack"      // Responder accepts their test page
	OrderDrillStart  OrderVerb = "drill_start"   // for the time For, with Words for the responders
	OrderDrillCall   OrderVerb = "drill_call"    // as OrderCall, but an exercise
	OrderDrillEnd    OrderVerb = "drill_end"     // before its time
	OrderRollCall    OrderVerb = "roll_call"     // of the fence Name, or all, for the time For
	OrderRollCallEnd OrderVerb = "roll_call_end" // before its time
)

// OfDrills reports whether the order is about a test page, a drill or a roll call.
func (v OrderVerb) OfDrills() bool {
	switch v {
	case OrderTestPage, OrderTestAck, OrderDrillStart, OrderDrillCall, OrderDrillEnd, OrderRollCall, OrderRollCallEnd:
		return true
	}
	return false
}

// Purposes of messages that give way to every emergency.
const (
	ForTestPage Purpose = "test_page"
	ForDrill    Purpose = "drill" // news of the drill itself
	ForRollCall Purpose = "roll_call"
)

// Exercised holds a record of an exercise. It is a type of its own, so that no
// reader of the log can take what it holds for real.
type Exercised struct {
	Drill  int    `json:"drill"`
	Of     string `json:"of"` // the type of Record
	Record Record `json:"record"`
}

// A DrillAct is a turn in the course of a test page, a drill or a roll call.
type DrillAct string

// The acts.
const (
	DrillStarted  DrillAct = "started"
	DrillSkipped  DrillAct = "skipped"
	DrillAccepted DrillAct = "accepted"
	DrillEnded    DrillAct = "ended"
)

// Tested is news of a test page.
type Tested struct {
	Test       int       `json:"test"`
	Act        DrillAct  `json:"act"`
	Schedule   string    `json:"schedule,omitempty"`
	Due        time.Time `json:"due,omitzero"`         // of one that was skipped
	Reason     string    `json:"reason,omitempty"`     // for skipping it
	Responders []string  `json:"responders,omitempty"` // who is paged, has accepted, or at the end has not
	Seconds    int       `json:"seconds,omitempty"`    // from the page to its acceptance
}

// Drilled is the start or the end of a drill.
type Drilled struct {
	Drill   int      `json:"drill"`
	Act     DrillAct `json:"act"`
	Seconds int      `json:"seconds"` // that it is to last, or has lasted
	Calls   int      `json:"calls"`
}

// RollCalled is the start or the end of a roll call.
type RollCalled struct {
	RollCall int      `json:"roll_call"`
	Act      DrillAct `json:"act"`
	Fence    string   `json:"fence,omitempty"`
	RollCounts
}

// RollCounts says how the residents of a roll call stand.
type RollCounts struct {
	Residents  int `json:"residents"`
	Safe       int `json:"safe"`
	Called     int `json:"called"`      // for help
	Unanswered int `json:"unanswered"`  // their radio has the question
	NotReached int `json:"not_reached"` // it was sent, and never confirmed
	NotAsked   int `json:"not_asked"`   // it has yet to be sent
}

// RollAnswered is a resident's answer to a roll call.
type RollAnswered struct {
	Who
	RollCall int    `json:"roll_call"`
	Answer   string `json:"answer"` // safe, help or unclear
	Message  string `json:"message"`
}

func (Exercised) recordType() string    { return "exercise" }
func (Tested) recordType() string       { return "test_page" }
func (Drilled) recordType() string      { return "drill" }
func (RollCalled) recordType() string   { return "roll_call" }
func (RollAnswered) recordType() string { return "roll_answer" }
