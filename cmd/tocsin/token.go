package main

import (
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/accounts"
)

func tokenCommand() *cobra.Command {
	return group("token", "Manage the tokens of programs and of the local network's clients",
		tokenCreateCommand(), tokenListCommand(), tokenRevokeCommand())
}

func tokenCreateCommand() *cobra.Command {
	var who access.Identity
	cmd := bookCommand("create", "Create a token and print it; it cannot be shown again", func(cmd *cobra.Command, book *access.Book) error {
		if err := who.Check(); err != nil {
			return usageError{err}
		}
		token, secret, err := book.IssueToken(who)
		if err != nil {
			return err
		}
		putInLog(cmd, accounts.TokenCreated(whoami(), token))
		issued := accounts.IssuedToken{Token: token, Secret: secret}
		return show(cmd, issued, func(w io.Writer, t accounts.IssuedToken) { fmt.Fprintln(w, t.Secret) })
	})
	identityFlags(cmd, &who)
	return cmd
}

func tokenListCommand() *cobra.Command {
	return bookCommand("list", "List the tokens, without their secrets", func(cmd *cobra.Command, book *access.Book) error {
		tokens, err := book.Tokens()
		if err != nil {
			return err
		}
		return show(cmd, tokens, func(w io.Writer, tokens []access.Token) {
			var rows [][]string
			for _, t := range tokens {
				rows = append(rows, []string{t.ID, t.Name, string(t.Role), t.Created.Format(time.DateOnly)})
			}
			table(w, []string{"ID", "NAME", "ROLE", "CREATED"}, rows)
		})
	})
}

func tokenRevokeCommand() *cobra.Command {
	var id, name string
	cmd := bookCommand("revoke", "Revoke one token, or all in a name", func(cmd *cobra.Command, book *access.Book) error {
		revoked, err := revokeTokens(book, id, name)
		if err != nil {
			return err
		}
		for _, token := range revoked {
			putInLog(cmd, accounts.TokenRevoked(whoami(), token))
		}
		return show(cmd, revoked, func(w io.Writer, tokens []access.Token) {
			for _, t := range tokens {
				fmt.Fprintf(w, "Revoked token %s of %s (%s).\n", t.ID, t.Name, t.Role)
			}
		})
	})
	cmd.Flags().StringVar(&id, "id", "", "the token's ID, from the list")
	cmd.Flags().StringVar(&name, "name", "", "the name whose tokens to revoke")
	cmd.MarkFlagsOneRequired("id", "name")
	cmd.MarkFlagsMutuallyExclusive("id", "name")
	return cmd
}

func revokeTokens(book *access.Book, id, name string) ([]access.Token, error) {
	if name != "" {
		return book.RevokeTokens(name)
	}
	token, err := book.RevokeToken(id)
	return []access.Token{token}, err
}
