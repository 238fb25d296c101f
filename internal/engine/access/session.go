package access

import (
	"bytes"
	"errors"
	"slices"
	"time"
)

const (
	// SessionIdle is how long a session lasts unused. One in use does not end,
	// since that might happen in the middle of an incident.
	SessionIdle = 14 * 24 * time.Hour

	renewAfter      = 24 * time.Hour // spares the disk a write for each request
	sessionsPerUser = 20             // past it, the least recently used ends
)

// ErrWrongPassword does not say which of the two was wrong.
var ErrWrongPassword = errors.New("the name or the password is wrong")

// A Session is a user who has just signed in.
type Session struct {
	Identity
	Secret string
}

type session struct {
	Digest digest    `json:"sha256"`
	Name   string    `json:"name"`
	Salt   []byte    `json:"salt"` // of the user's password, so that a new one ends the session
	Used   time.Time `json:"used"`
}

// holder is whose session it is, or nil if it has ended.
func (c *contents) holder(s session, now time.Time) *user {
	u, err := c.user(s.Name)
	if err != nil || !bytes.Equal(u.Password.Salt, s.Salt) || now.Sub(s.Used) > SessionIdle {
		return nil
	}
	return u
}

// living drops the sessions that have ended. The rest stay in order of use.
func (c *contents) living(sessions []session, now time.Time) (kept []session) {
	held := map[string]int{}
	for _, s := range slices.Backward(sessions) {
		if held[s.Name] < sessionsPerUser && c.holder(s, now) != nil {
			held[s.Name]++
			kept = append(kept, s)
		}
	}
	slices.Reverse(kept)
	return kept
}

// SignIn checks a password and begins a session.
func (b *Book) SignIn(name, password string) (Session, error) {
	u, err := b.verify(name, password)
	if err != nil {
		return Session{}, err
	}
	return b.begin(u)
}

// CheckPassword is SignIn without the session.
func (b *Book) CheckPassword(name, password string) error {
	_, err := b.verify(name, password)
	return err
}

func (b *Book) verify(name, password string) (user, error) {
	c, err := b.read()
	if err != nil {
		return user{}, err
	}
	u, err := c.user(name)
	if err != nil {
		u = &user{Password: blankHash()} // takes as long as a real one to refuse
	}
	return *u, u.Password.verify(password)
}

func (b *Book) begin(u user) (Session, error) {
	secret, sum := newSecret("")
	s := session{Digest: sum, Name: u.Name, Salt: u.Password.Salt, Used: b.stamp()}
	err := b.change(func(c *contents) error {
		c.Sessions = append(c.Sessions, s)
		return nil
	})
	if errors.Is(err, ErrNotSaved) {
		err = b.remember(s)
	}
	if err != nil {
		return Session{}, err
	}
	return Session{u.Identity, secret}, nil
}

// remember keeps a session in memory: a full disk must not shut the dispatcher out.
func (b *Book) remember(s session) error {
	c, err := b.read()
	if err != nil {
		return err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.unsaved = c.living(append(b.unsaved, s), b.now())
	return nil
}

// Resume says whose session a secret is, and counts that as use.
func (b *Book) Resume(secret string) (Identity, error) {
	c, err := b.read()
	if err != nil {
		return Identity{}, err
	}
	s, found := b.session(c, digestOf(secret))
	if !found {
		return Identity{}, ErrUnknown
	}
	u := c.holder(s, b.now())
	if u == nil {
		return Identity{}, ErrUnknown
	}
	if b.now().Sub(s.Used).Abs() > renewAfter {
		b.renew(s)
	}
	return u.Identity, nil
}

func (b *Book) session(c *contents, sum digest) (session, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, sessions := range [][]session{c.Sessions, b.unsaved} {
		if i := slices.IndexFunc(sessions, sum.opens); i >= 0 {
			return sessions[i], true
		}
	}
	return session{}, false
}

func (d digest) opens(s session) bool { return s.Digest == d }

// renew marks a session as used. If the disk fails, it lasts as long as before.
func (b *Book) renew(s session) {
	s.Used = b.stamp()
	_ = b.change(func(c *contents) error {
		if !slices.ContainsFunc(c.Sessions, s.Digest.opens) {
			return ErrUnknown
		}
		c.Sessions = append(slices.DeleteFunc(c.Sessions, s.Digest.opens), s)
		return nil
	})
}

// SignOut ends a session.
func (b *Book) SignOut(secret string) error {
	sum := digestOf(secret)
	if b.forget(sum) {
		return nil
	}
	return b.change(func(c *contents) error {
		c.Sessions = slices.DeleteFunc(c.Sessions, sum.opens)
		return nil
	})
}

// forget ends a session that was never saved, and reports whether it was one.
func (b *Book) forget(sum digest) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	before := len(b.unsaved)
	b.unsaved = slices.DeleteFunc(b.unsaved, sum.opens)
	return len(b.unsaved) < before
}
