package event

// Undelivered is notices that left a link's outbox for good. It is an input and a record.
type Undelivered struct {
	Link      string     `json:"link"`
	Reason    DropReason `json:"reason"`
	Notices   int        `json:"notices"`
	Incidents []int      `json:"incidents,omitempty"` // that they were about
	Detail    string     `json:"detail,omitempty"`
}

func (Undelivered) recordType() string { return "notices_dropped" }

// A DropReason says why notices were dropped.
type DropReason string

// The reasons.
const (
	DroppedFull    DropReason = "full"
	DroppedExpired DropReason = "expired"
	DroppedRefused DropReason = "refused" // by the other end
	DroppedPolicy  DropReason = "policy"  // it no longer has the link, or the topic
	DroppedDamaged DropReason = "damaged"
)
