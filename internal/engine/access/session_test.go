package access

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// drive gives a book a clock that the test moves.
func drive(b *Book) (pass func(time.Duration)) {
	now := time.Now()
	b.now = func() time.Time { return now }
	return func(d time.Duration) { now = now.Add(d) }
}

func TestOnlyTheRightPasswordSignsIn(t *testing.T) {
	b := bookWithChief(t)
	for _, try := range [][2]string{{"Chief", "wrong"}, {"Chief", ""}, {"nobody", password}, {"", ""}, {"Chief", strings.Repeat("a", 300)}} {
		wantErr(t, errOf(b.SignIn(try[0], try[1])), ErrWrongPassword)
	}
	if errOf(b.SetPassword("Chief", "1234567")) == nil {
		t.Error("a short password was taken")
	}
	must(b.SetPassword("Chief", "caf\u00e9 au lait"))
	must(b.SignIn("Chief", "cafe\u0301 au lait"))
}

func TestASessionOutlastsARestartUntilSignOut(t *testing.T) {
	b := bookWithChief(t)
	secret := must(b.SignIn("Chief", password)).Secret
	restarted := must(Open(b.path))
	if who := must(restarted.Resume(secret)); who != (Identity{"Chief", Admin}) {
		t.Errorf("the session is %v's", who)
	}
	wantErr(t, errOf(restarted.Bearer(secret)), ErrUnknown)
	wantErr(t, restarted.SignOut(secret), nil)
	wantErr(t, errOf(b.Resume(secret)), ErrUnknown)
}

func TestASessionEndsOnlyWhenUnused(t *testing.T) {
	b := bookWithChief(t)
	pass := drive(b)
	secret := must(b.SignIn("Chief", password)).Secret
	for range 3 {
		pass(SessionIdle - time.Hour)
		must(b.Resume(secret))
	}
	pass(SessionIdle + time.Second)
	wantErr(t, errOf(b.Resume(secret)), ErrUnknown)
}

func TestANewPasswordEndsSessions(t *testing.T) {
	b := bookWithChief(t)
	secret := must(b.SignIn("Chief", password)).Secret
	must(b.SetPassword("Chief", password))
	wantErr(t, errOf(b.Resume(secret)), ErrUnknown)
}

func TestAUsersOldestSessionMakesRoom(t *testing.T) {
	b := bookWithChief(t)
	chief := must(b.verify("Chief", password))
	first, second := must(b.begin(chief)), must(b.begin(chief))
	for range sessionsPerUser - 1 {
		must(b.begin(chief))
	}
	wantErr(t, errOf(b.Resume(first.Secret)), ErrUnknown)
	wantErr(t, errOf(b.Resume(second.Secret)), nil)
}

func TestSigningInWorksWhileNothingCanBeSaved(t *testing.T) {
	b := bookWithChief(t)
	wantErr(t, os.MkdirAll(filepath.Join(b.path+".new", "in the way"), 0o700), nil)
	wantErr(t, errOf(b.CreateToken("R-01", Responder)), ErrNotSaved)

	secret := must(b.SignIn("Chief", password)).Secret
	must(b.Resume(secret))
	wantErr(t, b.SignOut(secret), nil)
	wantErr(t, errOf(b.Resume(secret)), ErrUnknown)
}

func TestALongQueueOfPasswordsIsRefused(t *testing.T) {
	b := bookWithChief(t)
	for range cap(waiting) {
		waiting <- struct{}{}
		t.Cleanup(func() { <-waiting })
	}
	wantErr(t, errOf(b.SignIn("Chief", password)), ErrBusy)
}

func TestTheSetUpLinkMakesOneAdmin(t *testing.T) {
	b := emptyBook(t)
	wantErr(t, errOf(b.SetUp("", "Chief", password)), ErrSpentLink)
	secret := strings.TrimPrefix(must(b.SetupLink()), "/#/setup/")
	wantErr(t, errOf(b.SetUp("guess", "Chief", password)), ErrSpentLink)
	if errOf(b.SetUp(secret, "Chief", "short")) == nil {
		t.Fatal("a short password was taken")
	}

	if who := must(b.Resume(must(b.SetUp(secret, "Chief", password)).Secret)); who != (Identity{"Chief", Admin}) {
		t.Errorf("it made %v", who)
	}
	if link := must(b.SetupLink()); link != "" {
		t.Errorf("there is still a link, %s", link)
	}
	must(b.RemoveAnyUser("Chief"))
	wantErr(t, errOf(b.SetUp(secret, "Other", password)), ErrSpentLink)
}

func TestAnAdminFromTheCommandLineSpendsTheSetUpLink(t *testing.T) {
	b := emptyBook(t)
	secret := strings.TrimPrefix(must(b.SetupLink()), "/#/setup/")
	wantErr(t, must(Open(b.path)).AddUser("Chief", Admin, password), nil)
	wantErr(t, errOf(b.SetUp(secret, "Other", password)), ErrSpentLink)
}

func TestAnEntryLinkWorksOnceWithinADay(t *testing.T) {
	b := bookWithChief(t)
	pass := drive(b)
	link := func() string { return strings.TrimPrefix(must(b.EntryLink("Chief")), "/#/enter/") }
	used, late := link(), link()
	if who := must(b.Enter(used)); who.Name != "Chief" {
		t.Errorf("it let in %v", who)
	}
	wantErr(t, errOf(b.Enter(used)), ErrSpentLink)
	pass(entryLife + time.Second)
	wantErr(t, errOf(b.Enter(late)), ErrSpentLink)
	wantErr(t, errOf(b.EntryLink("nobody")), ErrNotFound)
}
