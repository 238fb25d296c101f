package accounts_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/accounts"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/consoletest"
)

func start(t *testing.T) *consoletest.Rig {
	return consoletest.Start(t, consoletest.Options{Routes: func(rig *consoletest.Rig) []api.Route {
		return accounts.Routes(rig.Gateway, rig.Book)
	}})
}

func TestEachChangeIsAuditedWithoutItsSecret(t *testing.T) {
	rig := start(t)
	expect := func(want int, method, path string, in, out any) {
		t.Helper()
		if got := rig.Call(access.Admin, method, "/api/v1/"+path, in, out); got != want {
			t.Fatalf("%s %s: got %d, want %d", method, path, got, want)
		}
	}
	user := func(name string, role access.Role) accounts.NewUser {
		return accounts.NewUser{Identity: access.Identity{Name: name, Role: role}, Password: "first secret"}
	}
	expect(http.StatusOK, "POST", "users", user("chief", access.Admin), nil)
	expect(http.StatusOK, "POST", "users", user("Desk 1", access.Dispatcher), nil)
	expect(http.StatusUnprocessableEntity, "POST", "users", user("desk 2", "root"), nil)
	expect(http.StatusOK, "POST", "users/desk%201/password", accounts.NewPassword{Password: "second secret"}, nil)
	if err := rig.Book.CheckPassword("Desk 1", "second secret"); err != nil {
		t.Error(err)
	}
	expect(http.StatusOK, "DELETE", "users/Desk%201", nil, nil)
	expect(http.StatusNotFound, "DELETE", "users/Desk%201", nil, nil)
	expect(http.StatusConflict, "DELETE", "users/chief", nil, nil)

	var issued accounts.IssuedToken
	var users, tokens, log []byte
	expect(http.StatusOK, "POST", "tokens", access.Identity{Name: "R-01", Role: access.Responder}, &issued)
	expect(http.StatusOK, "GET", "tokens", nil, &tokens)
	expect(http.StatusOK, "DELETE", "tokens/"+issued.ID, nil, nil)
	if who, err := rig.Book.Bearer(issued.Secret); err == nil {
		t.Errorf("a revoked token is still %v's", who)
	}
	expect(http.StatusOK, "GET", "users", nil, &users)
	expect(http.StatusOK, "GET", "audit", nil, &log)

	for _, want := range []string{
		`"by":"admin"`, "added Desk 1 (dispatcher)", "set the password of Desk 1", "removed Desk 1",
		"created token " + issued.ID + " for R-01 (responder)", "revoked token " + issued.ID,
	} {
		if !strings.Contains(string(log), want) {
			t.Errorf("the log lacks %q", want)
		}
	}
	for _, secret := range []string{"first secret", "second secret", issued.Secret, "salt", "sha256", "removed chief"} {
		if shown := string(users) + string(tokens) + string(log); strings.Contains(shown, secret) {
			t.Errorf("%q is in %s", secret, shown)
		}
	}
}
