package access

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

const password = "correct horse"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantErr(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got the error %v, want %v", got, want)
	}
}

func errOf[T any](_ T, err error) error { return err }

func emptyBook(t testing.TB) *Book { return must(Open(filepath.Join(t.TempDir(), "data", FileName))) }

// bookWithChief has one admin.
func bookWithChief(t testing.TB) *Book {
	b := emptyBook(t)
	if err := b.AddUser("Chief", Admin, password); err != nil {
		t.Fatal(err)
	}
	return b
}

func TestTheFileIsPrivateAndHoldsNoSecret(t *testing.T) {
	b := bookWithChief(t)
	secrets := []string{password, must(b.CreateToken("R-01", Responder)), must(b.SignIn("Chief", password)).Secret}
	for _, secret := range secrets {
		if strings.Contains(string(must(os.ReadFile(b.path))), secret) {
			t.Errorf("the file holds %q", secret)
		}
	}
	if mode := must(os.Stat(b.path)).Mode(); mode != 0o600 {
		t.Errorf("its mode is %v", mode)
	}
}

func TestAnotherProcessRevokesAtOnce(t *testing.T) {
	gateway := emptyBook(t)
	command := must(Open(gateway.path))
	secret := must(command.CreateToken("R-01", Responder))
	for range 20 {
		if who := must(gateway.Bearer(secret)); who != (Identity{"R-01", Responder}) {
			t.Fatalf("the token is %v's", who)
		}
		must(command.RevokeTokens("r-01"))
		next := must(command.CreateToken("R-01", Responder)) // the file is the same size again
		wantErr(t, errOf(gateway.Bearer(secret)), ErrUnknown)
		secret = next
	}
}

func TestWritersLoseNothingOfEachOthers(t *testing.T) {
	b := emptyBook(t)
	var writers sync.WaitGroup
	for i := range 20 {
		writers.Go(func() { must(must(Open(b.path)).CreateToken(fmt.Sprint("R-", i), Responder)) })
	}
	writers.Wait()
	if n := len(must(b.Tokens())); n != 20 {
		t.Errorf("%d tokens are left of 20", n)
	}
}

func TestADamagedFileAdmitsNobodyAndIsLeftAlone(t *testing.T) {
	b := bookWithChief(t)
	token := must(b.CreateToken("R-01", Responder))
	sound := string(must(os.ReadFile(b.path)))
	for name, text := range map[string]string{
		"empty":        "",
		"null":         "null",
		"cut short":    sound[:len(sound)/2],
		"newer":        strings.Replace(sound, `"format": 1`, `"format": 2`, 1),
		"unknown role": strings.Replace(sound, `"responder"`, `"root"`, 1),
		"greedy hash":  strings.Replace(sound, "19456", "1945600000", 1),
	} {
		t.Run(name, func(t *testing.T) {
			wantErr(t, os.WriteFile(b.path, []byte(text), 0o600), nil)
			wantErr(t, must(Open(b.path)).Err(), ErrUnreadable)
			wantErr(t, errOf(b.Bearer(token)), ErrUnreadable)
			wantErr(t, errOf(b.SignIn("Chief", password)), ErrUnreadable)
			wantErr(t, errOf(b.SetupLink()), ErrUnreadable)
			wantErr(t, errOf(b.CreateToken("R-02", Admin)), ErrUnreadable)
			if string(must(os.ReadFile(b.path))) != text {
				t.Error("the file was overwritten")
			}
		})
	}
	wantErr(t, os.WriteFile(b.path, []byte(sound), 0o600), nil)
	wantErr(t, errOf(b.Bearer(token)), nil)
}

func TestNames(t *testing.T) {
	for _, name := range []string{"R-01", "Engine 22", "José", "o'neil@example.org", "消防1"} {
		wantErr(t, Identity{name, Viewer}.Check(), nil)
	}
	for _, name := range []string{"", " a", "a ", "a  b", "a\n", "=1+1", "-a", "<b>", "a/b", "..", "a\u202eb", "\xff", strings.Repeat("a", 65)} {
		if (Identity{name, Viewer}).Check() == nil {
			t.Errorf("%q passes for a name", name)
		}
	}
}

func TestANameHasOneSpelling(t *testing.T) {
	b := bookWithChief(t)
	must(b.CreateToken("R-01", Responder))
	must(b.CreateToken("Chief", Viewer))
	for want, err := range map[string]error{
		`already a user "Chief"`: b.AddUser("CHIEF", Viewer, password),
		`"R-01" is in use`:       b.AddUser("r-01", Viewer, password),
		`"Chief" is in use`:      errOf(b.CreateToken("Ｃhief", Viewer)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if who := must(b.SignIn(" chief ", password)); who.Name != "Chief" {
		t.Errorf("signed in as %q", who.Name)
	}
}

func TestRemovingAUserEndsAllThatTheyHold(t *testing.T) {
	b := bookWithChief(t)
	token, other := must(b.CreateToken("Chief", Admin)), must(b.CreateToken("R-01", Admin))
	session := must(b.SignIn("Chief", password))
	wantErr(t, errOf(b.RemoveUser("chief")), ErrLastAdmin)
	must(b.RemoveAnyUser("chief"))
	wantErr(t, b.AddUser("Chief", Admin, password), nil)

	wantErr(t, errOf(b.Bearer(token)), ErrUnknown)
	wantErr(t, errOf(b.Resume(session.Secret)), ErrUnknown)
	wantErr(t, errOf(b.Bearer(other)), nil)
}

func FuzzParse(f *testing.F) {
	b := bookWithChief(f)
	must(b.CreateToken("R-01", Responder))
	f.Add(must(os.ReadFile(b.path)))
	f.Fuzz(func(t *testing.T, text []byte) {
		c, err := parse(text)
		if err != nil {
			return
		}
		for _, u := range c.Users {
			if u.Name == "" || !Everyone.Has(u.Role) || len(u.Password.Key) != keyBytes {
				t.Errorf("took the user %+v", u)
			}
		}
	})
}

func BenchmarkCheckPassword(b *testing.B) {
	book := bookWithChief(b)
	for b.Loop() {
		must(0, book.CheckPassword("Chief", password))
	}
}

func BenchmarkBearerAmong1000(b *testing.B) {
	book := emptyBook(b)
	must(0, book.change(func(c *contents) error {
		for i := range 1000 {
			c.Tokens = append(c.Tokens, token{Token{Identity: Identity{"R", Viewer}}, digestOf(fmt.Sprint(i))})
		}
		return nil
	}))
	for b.Loop() {
		must(book.Bearer("999"))
	}
}
