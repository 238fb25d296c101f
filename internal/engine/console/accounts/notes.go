package accounts

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
)

// The console and the command line put each change in the log in these words.

// UserAdded is the note for a new user.
func UserAdded(by string, u access.User) engine.Note { return userNote(by, "added", u) }

// UserRemoved is the note for a user who is gone, with their tokens.
func UserRemoved(by string, u access.User) engine.Note { return userNote(by, "removed", u) }

// PasswordSet is the note for a user's new password.
func PasswordSet(by string, u access.User) engine.Note { return userNote(by, "set the password of", u) }

// TokenCreated is the note for a new token.
func TokenCreated(by string, t access.Token) engine.Note { return tokenNote(by, "created", t) }

// TokenRevoked is the note for a token that is gone.
func TokenRevoked(by string, t access.Token) engine.Note { return tokenNote(by, "revoked", t) }

func userNote(by, did string, u access.User) engine.Note {
	return engine.Note{By: by, About: "user", Words: fmt.Sprintf("%s %s (%s)", did, u.Name, u.Role)}
}

func tokenNote(by, did string, t access.Token) engine.Note {
	return engine.Note{By: by, About: "token", Words: fmt.Sprintf("%s token %s for %s (%s)", did, t.ID, t.Name, t.Role)}
}
