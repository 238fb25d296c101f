package engine

import (
	"crypto/ed25519"
	"errors"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
	"github.com/tocsin-mesh/tocsin/internal/engine/store"
)

const (
	// diskPatience is the longest that a page waits for a disk that hangs.
	diskPatience = 3 * time.Second
	// diskRetry is the pause between tries at a disk that has failed.
	diskRetry = 5 * time.Second
	// maxBacklog bounds the log lines held in memory meanwhile. The state is
	// kept whole; lines past the bound are counted and lost.
	maxBacklog = 16 << 20
)

var errStalled = errors.New("the disk does not answer")

// A saver commits batches, and holds them while the disk will not.
type saver struct {
	commit func(*store.Batch) error

	pending *store.Batch
	dirty   bool
	dirtyAt event.Tick // since when
	urgent  bool       // more than routine inputs are pending
	backlog int        // bytes of lines not yet on the disk
	lost    int        // lines dropped since the last one kept
	saved   audit.Head

	writing *store.Batch // a commit that has outlasted diskPatience
	done    chan error
	failure error // nil while the disk works
	retryAt event.Tick
}

func newSaver(commit func(*store.Batch) error, last store.Mark) *saver {
	return &saver{commit: commit, pending: store.NewBatch(last), saved: last.Head, done: make(chan error, 1)}
}

func (s *saver) stalled() bool { return s.writing != nil }

// expect comes before an input's lines.
func (s *saver) expect(at event.Tick, urgent bool) {
	if !s.dirty {
		s.dirtyAt = at
	}
	s.urgent = s.urgent || urgent
}

// log adds a line to the next commit.
func (s *saver) log(e audit.Entry) {
	s.dirty = true
	if s.backlog >= maxBacklog {
		s.lost++
		return
	}
	s.noteGap(e)
	line, err := s.pending.Mark.Head.Append(e)
	if err != nil {
		s.lost++
		return
	}
	s.add(line)
}

func (s *saver) noteGap(next audit.Entry) {
	if s.lost > 0 {
		next.Type, next.Fields, s.lost = audit.TypeGap, audit.Gap{Lost: s.lost}, 0
		line, _ := s.pending.Mark.Head.Append(next) // a Gap always encodes
		s.add(line)
	}
}

func (s *saver) add(line []byte) {
	s.pending.Lines = append(s.pending.Lines, line)
	s.pending.Mark.Grown += len(line)
	s.backlog += len(line)
}

// checkpoint adds a signed line, with an entry's time and revision.
func (s *saver) checkpoint(e audit.Entry, key ed25519.PrivateKey) {
	s.noteGap(e)
	s.add(s.pending.Mark.Head.Checkpoint(e.Time, e.Revision, key))
	s.pending.Mark.Grown, s.dirty, s.urgent = 0, true, true
}

// beginAnew puts a checkpoint before the pending lines, so that a new store can
// begin with them, and has the disk tried at once.
func (s *saver) beginAnew(e audit.Entry, key ed25519.PrivateKey) {
	lines, head := s.pending.Lines, &s.pending.Mark.Head
	s.pending.Lines, *head, s.backlog, s.retryAt = nil, s.saved, 0, 0
	s.add(head.Checkpoint(e.Time, e.Revision, key))
	for _, line := range lines {
		if !audit.HasType(line, audit.TypeCheckpoint) { // whose signature would no longer fit
			s.add(head.Rechain(line))
		}
	}
}

// due reports whether flush would try the disk now.
func (s *saver) due(now event.Tick) bool {
	if s.stalled() {
		select {
		case err := <-s.done:
			s.finish(err, now)
		default:
			return false
		}
	}
	return s.dirty && (s.failure == nil || now >= s.retryAt)
}

// flush commits what is pending, and waits for it for at most diskPatience.
func (s *saver) flush(now event.Tick) {
	batch := s.pending
	s.writing, s.pending, s.dirty, s.urgent = batch, store.NewBatch(batch.Mark), false, false
	go func() { s.done <- s.commit(batch) }()

	patience := time.NewTimer(diskPatience)
	defer patience.Stop()
	select {
	case err := <-s.done:
		s.finish(err, now)
	case <-patience.C:
		s.failure = errStalled
	}
}

func (s *saver) finish(err error, now event.Tick) {
	batch := s.writing
	s.writing, s.failure = nil, err
	if err != nil {
		batch.Absorb(s.pending)
		s.pending, s.dirty, s.urgent, s.retryAt = batch, true, true, now.Add(diskRetry)
		return
	}
	s.saved = batch.Mark.Head
	for _, line := range batch.Lines {
		s.backlog -= len(line)
	}
}
