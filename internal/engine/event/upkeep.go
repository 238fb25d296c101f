package event

import "time"

// Upkeep is the gateway looking after what it has stored. One of its fields is set.
type Upkeep struct {
	Forget    bool       `json:"forget,omitempty"` // what the policy's retention no longer keeps of nodes
	Pruned    *Pruned    `json:"pruned,omitempty"`
	Recovered *Recovered `json:"recovered,omitempty"`
}

// Forgotten counts what was dropped from the state for its age.
type Forgotten struct {
	Nodes     int `json:"nodes"`
	Positions int `json:"positions"`
	Inbox     int `json:"inbox"`
}

// Pruned says what was removed from the store. It is a Record too.
type Pruned struct {
	Lines     uint64 `json:"lines"`
	First     uint64 `json:"first"` // the line that the log now begins with
	Incidents int    `json:"incidents"`
	Revisions int    `json:"revisions"`
	ForRoom   bool   `json:"for_room,omitempty"` // it went before its time
}

// Recovered says that the state is not simply the one that the last run saved.
// It is a Record too.
type Recovered struct {
	From  RecoverySource `json:"from"`
	Cause string         `json:"cause,omitempty"` // the damage
	By    string         `json:"by,omitempty"`    // who restored the backup
	AsOf  time.Time      `json:"as_of,omitzero"`  // the state's last input
	// LastIncident is the highest number that may have been given out.
	LastIncident int `json:"last_incident,omitempty"`
	// StandDown drops all that was under way, on By's word that it is long over.
	StandDown bool `json:"stand_down,omitempty"`
}

// A RecoverySource is where a recovered state came from.
type RecoverySource string

// The sources. The last three lack what happened after AsOf.
const (
	FromState     RecoverySource = "state"       // in memory, or unharmed in a damaged store
	FromLog       RecoverySource = "log"         // a snapshot and all the inputs since
	FromPartOfLog RecoverySource = "part_of_log" // a snapshot and the inputs up to the damage
	FromNothing   RecoverySource = "nothing"
	FromBackup    RecoverySource = "backup"
)

func (Forgotten) recordType() string { return "forgotten" }
func (Pruned) recordType() string    { return "pruned" }
func (Recovered) recordType() string { return "recovered" }
