// Package accounts lets an admin manage users and tokens over the network. Each
// change goes in the log, and no secret does.
package accounts

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// A NewUser asks for a user.
type NewUser struct {
	access.Identity
	Password string `json:"password"`
}

// A NewPassword replaces a user's.
type NewPassword struct {
	Password string `json:"password"`
}

// An IssuedToken is a token with its secret, which is shown this once.
type IssuedToken struct {
	access.Token
	Secret string `json:"token"`
}

// Routes is the admin's routes.
func Routes(g *engine.Gateway, book *access.Book) []api.Route {
	a := accounts{g, book}
	return []api.Route{{
		Pattern: "GET /api/v1/users", For: access.Admins,
		Summary: "The users",
		Handler: api.Get(func(*http.Request) ([]access.User, error) { return book.Users() }),
	}, {
		Pattern: "POST /api/v1/users", For: access.Admins,
		Summary: "Add a user",
		Handler: api.JSON(a.addUser),
	}, {
		Pattern: "DELETE /api/v1/users/{name}", For: access.Admins,
		Summary: "Remove a user, with their sessions and the tokens in their name",
		Handler: api.Get(a.removeUser),
	}, {
		Pattern: "POST /api/v1/users/{name}/password", For: access.Admins,
		Summary: "Set a user's password, which signs them out",
		Handler: api.JSON(a.setPassword),
	}, {
		Pattern: "GET /api/v1/tokens", For: access.Admins,
		Summary: "The tokens, without their secrets",
		Handler: api.Get(func(*http.Request) ([]access.Token, error) { return book.Tokens() }),
	}, {
		Pattern: "POST /api/v1/tokens", For: access.Admins,
		Summary: "Create a token",
		Handler: api.JSON(a.createToken),
	}, {
		Pattern: "DELETE /api/v1/tokens/{id}", For: access.Admins,
		Summary: "Revoke a token",
		Handler: api.Get(a.revokeToken),
	}}
}

type accounts struct {
	gateway *engine.Gateway
	book    *access.Book
}

func (a accounts) addUser(r *http.Request, in NewUser) (access.User, error) {
	if err := a.book.AddUser(in.Name, in.Role, in.Password); err != nil {
		return access.User{}, withStatus(err)
	}
	user, err := a.book.User(in.Name)
	return user, a.conclude(err, UserAdded(api.Caller(r).Name, user))
}

func (a accounts) removeUser(r *http.Request) (access.User, error) {
	user, err := a.book.RemoveUser(r.PathValue("name"))
	return user, a.conclude(err, UserRemoved(api.Caller(r).Name, user))
}

func (a accounts) setPassword(r *http.Request, in NewPassword) (access.User, error) {
	user, err := a.book.SetPassword(r.PathValue("name"), in.Password)
	return user, a.conclude(err, PasswordSet(api.Caller(r).Name, user))
}

func (a accounts) createToken(r *http.Request, who access.Identity) (IssuedToken, error) {
	token, secret, err := a.book.IssueToken(who)
	return IssuedToken{token, secret}, a.conclude(err, TokenCreated(api.Caller(r).Name, token))
}

func (a accounts) revokeToken(r *http.Request) (access.Token, error) {
	token, err := a.book.RevokeToken(r.PathValue("id"))
	return token, a.conclude(err, TokenRevoked(api.Caller(r).Name, token))
}

// conclude audits a change, unless it failed.
func (a accounts) conclude(failure error, note engine.Note) error {
	if failure != nil {
		return withStatus(failure)
	}
	if _, err := a.gateway.Order(event.Order{Verb: event.OrderNote, By: note.By, Name: note.About, Words: note.Words}); err != nil {
		return fmt.Errorf("the change is made, but is not in the log: %w", err)
	}
	return nil
}

func withStatus(err error) error {
	switch {
	case errors.Is(err, access.ErrNotFound):
		return api.Errorf(http.StatusNotFound, "%v", err)
	case errors.Is(err, access.ErrLastAdmin):
		return api.Errorf(http.StatusConflict, "%v", err)
	case errors.Is(err, access.ErrBusy), errors.Is(err, access.ErrNotSaved), errors.Is(err, access.ErrUnreadable):
		return api.Errorf(http.StatusServiceUnavailable, "%v", err)
	}
	return err
}
