package peers

import (
	"crypto/rand"

	"golang.org/x/time/rate"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// A session tells a peer's new messages from replays. It is never saved, and
// needs no clock: a run is believed once it answers a challenge made after the
// last one was. So a gateway that is restored from a backup is simply met again.
type session struct {
	label string
	key   policy.PeerKey

	run, challenge string
	sent           uint64

	theirRun, theirChallenge string
	got                      uint64

	greetings *rate.Limiter // since an old greeting can be replayed, and is answered
}

func newSession(label string, key policy.PeerKey) *session {
	return &session{label: label, key: key, run: rand.Text(), challenge: rand.Text(), greetings: rate.NewLimiter(1, 5)}
}

// A verdict is what a signed envelope comes to.
type verdict int

const (
	old      verdict = iota // seen before, or of a run that is over
	unproven                // a greeting from a run that has yet to answer our challenge
	met                     // the first of a new run
	next
)

func (s *session) judge(e envelope) verdict {
	switch {
	case e.Run == s.theirRun && e.Seq > s.got:
		s.got, s.theirChallenge = e.Seq, e.Challenge
		return next
	case e.Run != s.theirRun && e.Answer == s.challenge:
		s.theirRun, s.got, s.theirChallenge, s.challenge = e.Run, e.Seq, e.Challenge, rand.Text()
		return met
	case e.Run != s.theirRun && e.Message == nil:
		return unproven
	}
	return old
}

// envelope is the next to send, but for its sender and message.
func (s *session) envelope() envelope {
	s.sent++
	return envelope{To: s.key[:], Run: s.run, Seq: s.sent, Challenge: s.challenge, Answer: s.theirChallenge}
}
