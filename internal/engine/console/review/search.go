package review

import (
	"encoding/json"
	"time"
)

// The most entries in a page of results, and the most bytes of their lines.
const (
	defaultLimit = 100
	maxLimit     = 500
	maxPageBytes = 4 << 20
)

// An Entry is a line of the log, told in plain words.
type Entry struct {
	Seq      uint64    `json:"seq"`
	Time     time.Time `json:"time"` // in the town's zone
	Type     string    `json:"type"`
	Incident int       `json:"incident,omitempty"`
	Summary  string    `json:"summary"`
	// Record is the line as it was written. A timeline leaves it out.
	Record json.RawMessage `json:"record,omitempty"`
}

// Results are one page of a search, newest first.
type Results struct {
	Entries []Entry `json:"entries"`
	// Before is what to ask for to get the next page. It is absent on the last.
	Before uint64 `json:"before,omitempty"`
}

func search(s *scan, f filter, before uint64, limit int, n narrator) (Results, error) {
	results, size := Results{Entries: []Entry{}}, 0
	for l := range s.before(before) {
		if !f.matches(l) {
			continue
		}
		if len(results.Entries) == limit || size > maxPageBytes {
			results.Before = l.seq() + 1
			break
		}
		entry := n.entry(l)
		if json.Valid(l) {
			entry.Record = json.RawMessage(l)
		}
		results.Entries, size = append(results.Entries, entry), size+len(l)
	}
	return results, s.err
}
