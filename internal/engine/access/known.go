package access

import "slices"

// Knows reports whether a name, in any letter case, has a user or a token. A book
// that cannot be read might know any name.
func (b *Book) Knows(name string) bool {
	users, usersErr := b.Users()
	tokens, tokensErr := b.Tokens()
	name = Fold(name)
	return usersErr != nil || tokensErr != nil ||
		slices.ContainsFunc(users, func(u User) bool { return Fold(u.Name) == name }) ||
		slices.ContainsFunc(tokens, func(t Token) bool { return Fold(t.Name) == name })
}
