package wasm

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestTheStoreIsPrivateBoundedAndDurable(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "plugins.db")
	r := newRig(t)
	r.store.path = path
	mine, theirs := r.load(Spec{Label: "mine", StoreBytes: 10}), r.load(Spec{Label: "theirs", StoreBytes: 10})
	if _, err := os.Stat(path); err == nil {
		t.Error("the store was opened before it was used")
	}
	r.expect(mine, "set a 123456789", "ok:")
	r.expect(mine, "set b", "error: the plugin's store is full")
	r.expect(mine, "set a 1234", "ok:")
	r.expect(mine, "set b 1234", "ok:")
	r.expect(mine, "delete b", "ok:")
	r.expect(mine, "set c", "ok:")
	r.expect(mine, "set", "error: a key must be")
	r.expect(mine, "repeat get a", "ok: 256 then")
	r.expect(theirs, "get a", "ok:  false")
	r.expect(theirs, "set a 987654321", "ok:")
	r.Close()

	r = newRig(t)
	r.store.path = path
	mine = r.load(Spec{Label: "mine", StoreBytes: 4})
	r.expect(mine, "get a", "ok: 1234 true")
	r.expect(mine, "get b", "ok:  false")
	r.expect(mine, "get c", "ok:  true")
	r.expect(mine, "set d", "error: the plugin's store is full")
	r.expect(mine, "set a 123", "ok:")
}

func TestAnUnusableStoreSaysSoAndIsTriedAgain(t *testing.T) {
	r := newRig(t)
	r.store.path = t.TempDir()
	contains(t, fmt.Sprint(r.store.set("p", "a", nil, 10)), "cannot be read")
	if err := os.Remove(r.store.path); err != nil {
		t.Fatal(err)
	}
	if err := r.store.set("p", "a", nil, 10); err != nil {
		t.Error(err)
	}
	r.Close()
}
