package console

import (
	"errors"
	"fmt"
	"math"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// A door signs people in and out, and tells the log.
type door struct {
	Config
	throttle *throttle
}

func newDoor(config Config) *door { return &door{config, newThrottle()} }

func (d *door) signIn(r *http.Request, in signIn) (access.Session, error) {
	return d.try(r, in.Name, "signed in", func() (access.Session, error) {
		return d.Book.SignIn(in.Name, in.Password)
	})
}

func (d *door) setUp(r *http.Request, in setUp) (access.Session, error) {
	return d.try(r, "", "became the first admin", func() (access.Session, error) {
		return d.Book.SetUp(in.Secret, in.Name, in.Password)
	})
}

func (d *door) enter(r *http.Request, in link) (access.Session, error) {
	return d.try(r, "", "signed in with a one-time link", func() (access.Session, error) {
		return d.Book.Enter(in.Secret)
	})
}

func (d *door) changePassword(r *http.Request, in passwordChange) (access.Session, error) {
	name := api.Caller(r).Name
	if d.credentialOf(r).session == "" {
		return access.Session{}, errors.New("a token has no password: sign in as the user to change theirs")
	}
	session, err := d.try(r, name, "changed their password", func() (access.Session, error) {
		if err := d.Book.CheckPassword(name, in.Current); err != nil {
			return access.Session{}, err
		}
		if _, err := d.Book.SetPassword(name, in.Password); err != nil {
			return access.Session{}, err
		}
		return d.Book.SignIn(name, in.Password)
	})
	if errors.Is(err, access.ErrWrongPassword) {
		err = errors.New("the current password is wrong") // a 401 would say that the session had ended
	}
	return session, err
}

func (d *door) signOut(w http.ResponseWriter, r *http.Request) {
	if secret := d.credentialOf(r).session; secret != "" {
		d.setCookie(w, r, "", -1)
		if err := d.Book.SignOut(secret); err != nil {
			failSession(w, err)
			return
		}
		d.note(api.Caller(r).Name, "signed out")
	}
	api.Write(w, http.StatusOK, struct{}{})
}

// try makes an attempt under the throttle, and audits how it went.
func (d *door) try(r *http.Request, name, did string, open func() (access.Session, error)) (access.Session, error) {
	address, _, _ := net.SplitHostPort(r.RemoteAddr)
	a := newAttempt(address, name)
	if wait := d.throttle.begin(a, time.Now()); wait > 0 {
		return access.Session{}, tooSoon(math.Ceil(wait.Seconds()))
	}
	session, err := open()
	if errors.Is(err, access.ErrWrongPassword) || errors.Is(err, access.ErrSpentLink) {
		d.noteFailure(a)
		return session, err
	}
	d.throttle.forgive(a, err == nil)
	if err == nil {
		d.note(session.Name, did+" from "+address)
	}
	return session, err
}

// noteFailure gives the name only if it is a user's: it may be a password typed
// in the wrong box.
func (d *door) noteFailure(a attempt) {
	failures := d.throttle.failed(time.Now())
	if failures == 0 {
		return
	}
	words := "a sign-in failed from " + a.address
	if user, err := d.Book.User(a.name); err == nil {
		words += " as " + user.Name
	}
	if failures > 1 {
		words += fmt.Sprintf("; %d more failed since the last such note", failures-1)
	}
	d.note("", words)
}

func (d *door) note(by, words string) {
	if _, err := d.Gateway.Order(event.Order{Verb: event.OrderNote, By: by, Name: "session", Words: words}); err != nil {
		d.log().Warn("not in the audit log", "user", by, "note", words, "cause", err)
	}
}

// tooSoon is how many seconds the throttle asks for.
type tooSoon int

func (seconds tooSoon) Error() string {
	return fmt.Sprintf("too many failed sign-ins: try again in %d s", int(seconds))
}

func failSession(w http.ResponseWriter, err error) {
	var wait tooSoon
	switch {
	case errors.As(err, &wait):
		w.Header().Set("Retry-After", strconv.Itoa(int(wait)))
		err = api.Errorf(http.StatusTooManyRequests, "%v", err)
	case errors.Is(err, access.ErrWrongPassword), errors.Is(err, access.ErrSpentLink):
		err = api.Errorf(http.StatusUnauthorized, "%v", err)
	case errors.Is(err, access.ErrUnreadable):
		err = errNoBook // the cause has paths in it, and the asker is a stranger
	case errors.Is(err, access.ErrBusy), errors.Is(err, access.ErrNotSaved):
		err = api.Errorf(http.StatusServiceUnavailable, "%v", err)
	}
	api.Fail(w, err)
}
