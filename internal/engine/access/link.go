package access

import (
	"bytes"
	"errors"
	"time"
)

// A link's secret follows the "#", so a browser sends it to no server or proxy
// as part of the address. It lives in this process's memory alone.
const (
	setupPath = "/#/setup/"
	entryPath = "/#/enter/"
	entryLife = 24 * time.Hour
)

// ErrSpentLink means that a one-time link no longer works.
var ErrSpentLink = errors.New("this link has been used, or the gateway has restarted since it was printed")

// An entry is a sign-in link that has not been used.
type entry struct {
	user user
	made time.Time
}

// SetupLink returns the path, "/#/setup/SECRET", at which the first admin can be
// made, or "" if there is one. It replaces any earlier link.
func (b *Book) SetupLink() (string, error) {
	c, err := b.read()
	if err != nil || c.admins() > 0 {
		return "", err
	}
	secret, sum := newSecret("")
	b.mu.Lock()
	defer b.mu.Unlock()
	b.setup = sum
	return setupPath + secret, nil
}

// SetUp spends the set-up link: it adds the first admin and signs them in.
func (b *Book) SetUp(secret, name, password string) (Session, error) {
	b.mu.Lock()
	valid := b.setup == digestOf(secret)
	b.mu.Unlock()
	if !valid {
		return Session{}, ErrSpentLink
	}
	admin, err := b.newUser(Identity{name, Admin}, password)
	if err != nil {
		return Session{}, err
	}
	err = b.change(func(c *contents) error {
		if c.admins() > 0 {
			return ErrSpentLink
		}
		return c.add(admin)
	})
	if err != nil {
		return Session{}, err
	}
	return b.begin(admin)
}

// EntryLink returns a path, "/#/enter/SECRET", that signs a user in once, within a day.
func (b *Book) EntryLink(name string) (string, error) {
	c, err := b.read()
	if err != nil {
		return "", err
	}
	u, err := c.user(name)
	if err != nil {
		return "", err
	}
	secret, sum := newSecret("")
	b.mu.Lock()
	defer b.mu.Unlock()
	b.entries[sum] = entry{*u, b.now()}
	return entryPath + secret, nil
}

// Enter spends a sign-in link.
func (b *Book) Enter(secret string) (Session, error) {
	c, err := b.read()
	if err != nil {
		return Session{}, err
	}
	sum := digestOf(secret)
	b.mu.Lock()
	e, found := b.entries[sum]
	delete(b.entries, sum)
	b.mu.Unlock()
	if !found || b.now().Sub(e.made) > entryLife {
		return Session{}, ErrSpentLink
	}
	u, err := c.user(e.user.Name)
	if err != nil || !bytes.Equal(u.Password.Salt, e.user.Password.Salt) {
		return Session{}, ErrSpentLink
	}
	return b.begin(*u)
}
