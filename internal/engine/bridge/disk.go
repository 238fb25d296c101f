package bridge

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// A link's rows are TYPE/NAME/notice/SEQ and TYPE/NAME/told/SUBJECT.
const (
	rowNotice = "notice"
	rowTold   = "told"
)

const (
	// deleteAtOnce bounds the delivered notices that one commit deletes, since a page may share it.
	deleteAtOnce = 256
	// deleteWithin is how long they wait for a commit to share. A power cut meanwhile repeats them.
	deleteWithin = 30 * time.Second
)

func (l *link) row(kind, key string) string {
	return l.linkType + "/" + l.name + "/" + kind + "/" + key
}

func (l *link) noticeRow(seq uint64) string { return l.row(rowNotice, fmt.Sprintf("%016x", seq)) }

// IsNoticeRow reports whether a row that Collect gave is a notice that waits.
func IsNoticeRow(key string) bool {
	parts := strings.SplitN(key, "/", 4)
	return len(parts) == 4 && parts[2] == rowNotice
}

// load rebuilds the links from their rows. One that cannot be read is a loss, and stops nothing.
func (h *Hub) load(rows map[string][]byte) {
	for _, key := range slices.Sorted(maps.Keys(rows)) {
		parts := strings.SplitN(key, "/", 4)
		if len(parts) < 4 {
			continue
		}
		l := h.link(parts[0], parts[1])
		if !l.load(parts[2], parts[3], rows[key]) {
			l.rows[key] = nil
			l.outbox.losses.add(&Notice{Urgency: Important}, event.DroppedDamaged, "")
		}
	}
}

func (l *link) load(kind, key string, value []byte) bool {
	if kind == rowTold {
		var t told
		err := json.Unmarshal(value, &t)
		l.told[key] = t
		return err == nil
	}
	e := &entry{stored: true, released: true}
	if err := json.Unmarshal(value, e); err != nil || e.Notice.Urgency < Routine || e.Notice.Urgency > Urgent {
		return false
	}
	l.outbox.insert(e)
	return true
}

// takeRows adds to rows what must be saved now. Deletions go along if there is
// a commit anyway, and else only once they are many or old. It needs l.mu.
func (l *link) takeRows(rows map[string][]byte, committing bool, now event.Tick) {
	before := len(rows)
	maps.Copy(rows, l.rows)
	clear(l.rows)
	o := &l.outbox
	for _, e := range o.fresh {
		if e.place != nil && !e.derivable && !e.stored {
			value, err := json.Marshal(e)
			if e.stored = err == nil; e.stored {
				rows[l.noticeRow(e.Notice.Seq)] = value
			} else {
				o.drop(e, event.DroppedDamaged, err.Error())
			}
		}
	}
	if len(o.gone) == 0 {
		return
	}
	l.deleteBy = cmp.Or(l.deleteBy, now.Add(deleteWithin))
	if committing || len(rows) > before || l.mustDelete(now) {
		l.takeDeletions(rows, deleteAtOnce)
	}
}

func (l *link) mustDelete(now event.Tick) bool {
	return len(l.outbox.gone) >= deleteAtOnce || (l.deleteBy != 0 && now >= l.deleteBy)
}

// takeDeletions goes in the order of leaving, so that what a power cut repeats
// still ends with each subject's latest state.
func (l *link) takeDeletions(rows map[string][]byte, most int) {
	o := &l.outbox
	most = min(most, len(o.gone))
	for _, seq := range o.gone[:most] {
		rows[l.noticeRow(seq)] = nil
	}
	if o.gone = o.gone[most:]; len(o.gone) == 0 {
		o.gone, l.deleteBy = nil, 0
	}
}
