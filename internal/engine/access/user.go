package access

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// MaxUsers is how many users a book holds.
const MaxUsers = 1000

// Errors about users and tokens.
var (
	ErrNotFound  = errors.New("there is no such")
	ErrLastAdmin = errors.New("that is the last admin: add another first")
)

// A User signs in with a password.
type User struct {
	Identity
	Created time.Time `json:"created"`
}

type user struct {
	User
	Password passwordHash `json:"password"`
}

// user finds a name however it is typed.
func (c *contents) user(name string) (*user, error) {
	if i := slices.IndexFunc(c.Users, func(u user) bool { return u.Name == name }); i >= 0 {
		return &c.Users[i], nil
	}
	folded := Fold(name)
	if i := slices.IndexFunc(c.Users, func(u user) bool { return Fold(u.Name) == folded }); i >= 0 {
		return &c.Users[i], nil
	}
	return nil, fmt.Errorf("%w user as %.64q", ErrNotFound, name)
}

func (c *contents) admins() (n int) {
	for _, u := range c.Users {
		if u.Role == Admin {
			n++
		}
	}
	return n
}

// Users lists the users, oldest first.
func (b *Book) Users() ([]User, error) {
	c, err := b.read()
	if err != nil {
		return nil, err
	}
	users := make([]User, len(c.Users))
	for i, u := range c.Users {
		users[i] = u.User
	}
	return users, nil
}

// User finds a user, whatever the case of name.
func (b *Book) User(name string) (User, error) {
	c, err := b.read()
	if err != nil {
		return User{}, err
	}
	u, err := c.user(name)
	if err != nil {
		return User{}, err
	}
	return u.User, nil
}

// AddUser adds a user.
func (b *Book) AddUser(name string, role Role, password string) error {
	u, err := b.newUser(Identity{name, role}, password)
	if err != nil {
		return err
	}
	return b.change(func(c *contents) error { return c.add(u) })
}

func (b *Book) newUser(who Identity, password string) (user, error) {
	if err := who.Check(); err != nil {
		return user{}, err
	}
	if who.Role == Observer {
		return user{}, errors.New("an observer is a device, and has no login: use `tocsin token create --role observer`")
	}
	hash, err := hashPassword(password)
	return user{User{who, b.stamp()}, hash}, err
}

func (c *contents) add(u user) error {
	if other, err := c.user(u.Name); err == nil {
		return fmt.Errorf("there is already a user %q: choose another name", other.Name)
	}
	if len(c.Users) >= MaxUsers {
		return fmt.Errorf("a gateway holds at most %d users: remove one first", MaxUsers)
	}
	if err := c.checkSpelling(u.Name); err != nil {
		return err
	}
	c.Users = append(c.Users, u)
	return nil
}

// SetPassword replaces a user's password, which ends their sessions.
func (b *Book) SetPassword(name, password string) (changed User, err error) {
	hash, err := hashPassword(password)
	if err != nil {
		return User{}, err
	}
	err = b.change(func(c *contents) error {
		u, err := c.user(name)
		if err == nil {
			u.Password, changed = hash, u.User
		}
		return err
	})
	return changed, err
}

// RemoveUser removes a user, their sessions and the tokens in their name. It
// refuses the last admin.
func (b *Book) RemoveUser(name string) (User, error) { return b.remove(name, true) }

// RemoveAnyUser is RemoveUser for the gateway's own command line, where another
// admin can always be added.
func (b *Book) RemoveAnyUser(name string) (User, error) { return b.remove(name, false) }

func (b *Book) remove(name string, keepAnAdmin bool) (removed User, err error) {
	err = b.change(func(c *contents) error {
		u, err := c.user(name)
		if err != nil {
			return err
		}
		if keepAnAdmin && u.Role == Admin && c.admins() == 1 {
			return ErrLastAdmin
		}
		removed = u.User
		c.Users = slices.DeleteFunc(c.Users, func(u user) bool { return u.Name == removed.Name })
		c.Tokens = slices.DeleteFunc(c.Tokens, func(t token) bool { return t.Name == removed.Name })
		return nil
	})
	return removed, err
}
