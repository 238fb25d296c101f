package access

import (
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// MaxTokens is how many tokens a book holds.
const MaxTokens = 5000

// ErrUnknown means that a token, session or link admits nobody.
var ErrUnknown = errors.New("it is unknown, expired or revoked")

// A Token lets a program act under a name. One name may have several.
type Token struct {
	ID string `json:"id"` // names it in lists and in the log; not a secret
	Identity
	Created time.Time `json:"created"`
}

type token struct {
	Token
	Digest digest `json:"sha256"`
}

// CreateToken makes a token and returns its secret, which cannot be had again.
func (b *Book) CreateToken(name string, role Role) (string, error) {
	_, secret, err := b.IssueToken(Identity{name, role})
	return secret, err
}

// IssueToken is CreateToken that also describes the token.
func (b *Book) IssueToken(who Identity) (Token, string, error) {
	if err := who.Check(); err != nil {
		return Token{}, "", err
	}
	secret, sum := newSecret("tocsin_")
	issued := Token{ID: strings.ToLower(rand.Text()[:10]), Identity: who, Created: b.stamp()}
	err := b.change(func(c *contents) error {
		if len(c.Tokens) >= MaxTokens {
			return fmt.Errorf("a gateway holds at most %d tokens: revoke one first", MaxTokens)
		}
		if err := c.checkSpelling(who.Name); err != nil {
			return err
		}
		c.Tokens = append(c.Tokens, token{issued, sum})
		return nil
	})
	if err != nil {
		return Token{}, "", err
	}
	return issued, secret, nil
}

// Tokens lists the tokens, oldest first.
func (b *Book) Tokens() ([]Token, error) {
	c, err := b.read()
	if err != nil {
		return nil, err
	}
	tokens := make([]Token, len(c.Tokens))
	for i, t := range c.Tokens {
		tokens[i] = t.Token
	}
	return tokens, nil
}

// RevokeToken revokes the token with an ID.
func (b *Book) RevokeToken(id string) (Token, error) {
	revoked, err := b.revoke(id, func(t token) bool { return t.ID == id })
	if err != nil {
		return Token{}, err
	}
	return revoked[0], nil
}

// RevokeTokens revokes every token in a name.
func (b *Book) RevokeTokens(name string) ([]Token, error) {
	return b.revoke(name, func(t token) bool { return Fold(t.Name) == Fold(name) })
}

func (b *Book) revoke(asked string, matches func(token) bool) (revoked []Token, err error) {
	err = b.change(func(c *contents) error {
		for _, t := range c.Tokens {
			if matches(t) {
				revoked = append(revoked, t.Token)
			}
		}
		if len(revoked) == 0 {
			return fmt.Errorf("%w token as %.64q", ErrNotFound, asked)
		}
		c.Tokens = slices.DeleteFunc(c.Tokens, matches)
		return nil
	})
	return revoked, err
}

// Bearer says whose token a secret is.
func (b *Book) Bearer(secret string) (Identity, error) {
	c, err := b.read()
	if err != nil {
		return Identity{}, err
	}
	sum := digestOf(secret)
	for i := range c.Tokens {
		if c.Tokens[i].Digest == sum {
			return c.Tokens[i].Identity, nil
		}
	}
	return Identity{}, ErrUnknown
}
