package accounts_test

import (
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
)

func typeNewPassword(tab *consoletest.Tab, password, again string) {
	tab.Type("[name=password]", password)
	tab.Type("[name=repeat]", again)
}

func TestFromTheSetUpLinkToAUserAndAToken(t *testing.T) {
	rig := start(t)
	link, err := rig.Book.SetupLink()
	if err != nil {
		t.Fatal(err)
	}
	tab := consoletest.Open(t, rig.URL)
	tab.Visit(rig.URL + link)
	tab.Type("[name=name]", "chief")
	typeNewPassword(tab, consoletest.Password, "a slip of the finger")
	tab.Press("Create the admin")
	tab.WaitText("The two passwords differ")
	typeNewPassword(tab, consoletest.Password, consoletest.Password)
	tab.Press("Create the admin")

	tab.Press("Account")
	tab.Press("Add a user")
	tab.Type("[name=name]", "Desk 1")
	tab.Choose("[name=role]", "dispatcher")
	typeNewPassword(tab, consoletest.Password, consoletest.Password)
	tab.Press("Add user")
	tab.WaitText("Desk 1")

	tab.Press("Create a token")
	tab.Type("[name=name]", "R-01")
	tab.Choose("[name=role]", "responder")
	tab.Press("Create token")
	tab.WaitText("Token for R-01")
	var secret string
	tab.Eval(`document.querySelector("dialog input[readonly]").value`, &secret)
	if who, err := rig.Book.Bearer(secret); who != (access.Identity{Name: "R-01", Role: access.Responder}) {
		t.Errorf("the token shown is %v's: %v", who, err)
	}
	tab.Press("Done")
	tab.Press("Revoke")
	tab.Press("Revoke token")
	tab.WaitText("No tokens yet")
}

func TestASignInLinkWorksOnceAndThenAPasswordDoes(t *testing.T) {
	rig := start(t)
	if err := rig.Book.AddUser("watcher", access.Viewer, consoletest.Password); err != nil {
		t.Fatal(err)
	}
	link, err := rig.Book.EntryLink("watcher")
	if err != nil {
		t.Fatal(err)
	}
	tab := consoletest.Open(t, rig.URL)
	tab.Visit(rig.URL + link)
	tab.Press("Account")
	tab.Press("Change my password")
	tab.Type("[name=current]", consoletest.Password)
	typeNewPassword(tab, "a new password", "a new password")
	tab.Press("Change password")
	tab.WaitText("Your password is changed")
	tab.Press("Sign out")
	tab.WaitText("lost password")

	tab.Go(link[1:])
	tab.WaitText("This link has been used")
	tab.Type("[name=name]", "Watcher")
	tab.Type("[name=password]", "a new password")
	tab.Press("Sign in")
	tab.WaitText("Sign out")
}
