package backup

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/audit"
)

const town = `town "Testville" { timezone = "UTC" }
bridge "webhook" "county" {
  url     = "https://127.0.0.1:1"
  ca_file = "/etc/county.pem"
  secret { file = "county.secret" }
}`

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t testing.TB, folder engine.Folder, name, text string) {
	path := filepath.Join(string(folder), name)
	must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	must(t, os.WriteFile(path, []byte(text), 0o600))
}

var kept = []string{"county.secret", "secrets/broker", "map/town.pmtiles", "data/access.json", "data/tls.pem", "data/media.key", "data/media/1-a.item"}

// sample is the backup of a gateway in which each of kept holds its own name.
func sample(t testing.TB) ([]byte, Summary) {
	folder := engine.Folder(t.TempDir())
	put(t, folder, "policies/town.hcl", town)
	for _, name := range append(kept, "diary.txt", "policies/.git/HEAD", "data/wasm-cache/code", "data/tocsin.db.damaged-1") {
		put(t, folder, name, name)
	}
	g, err := engine.Inspect(folder, true)
	must(t, err)
	defer g.Close()
	rev, err := engine.ReadPolicy(folder.Policies())
	must(t, err)
	must(t, g.Apply(t.Context(), engine.Change{Revision: rev, By: "chief", Reason: "first"}))
	_, err = folder.Identity()
	must(t, err)
	var archive bytes.Buffer
	summary, err := Write(t.Context(), &archive, folder, g, time.Now())
	must(t, err)
	return archive.Bytes(), summary
}

func TestARestoreBringsBackWhatAGatewayNeedsAndKeepsWhatItReplaces(t *testing.T) {
	archive, summary := sample(t)
	// Beside kept, it has the two stores, the key and the policy.
	if summary.Files != len(kept)+4 || len(summary.Warnings) != 1 || !strings.Contains(summary.Warnings[0], "/etc/county.pem") {
		t.Errorf("%+v", summary)
	}
	folder := engine.Folder(t.TempDir())
	for _, name := range []string{"data/tocsin.db", "county.secret", "notes.txt"} {
		put(t, folder, name, "old")
	}
	staged, err := Stage(t.Context(), bytes.NewReader(archive), string(folder))
	must(t, err)
	if staged.IsStale(time.Now()) || !staged.IsStale(time.Now().Add(2*time.Hour)) || !staged.IsStale(time.Unix(0, 0)) {
		t.Error("its age is misjudged")
	}
	aside, err := staged.Install(t.Context(), folder, Choice{By: "chief", Now: time.Now()})
	must(t, err)
	must(t, staged.Discard())
	aside = filepath.Base(aside)
	want := map[string]string{"notes.txt": "old", aside + "/data/tocsin.db": "old", aside + "/county.secret": "old"}
	for _, name := range kept {
		want[name] = name
	}
	for name, text := range want {
		if got, _ := os.ReadFile(filepath.Join(string(folder), name)); string(got) != text {
			t.Errorf("%s holds %q", name, got)
		}
	}
}

// remade is an archive with changed files, whose manifest fits them if honest is set.
func remade(t *testing.T, archive []byte, honest bool, change func(files map[string][]byte)) []byte {
	old, m, err := openArchive(bytes.NewReader(archive), int64(len(archive)))
	must(t, err)
	files := map[string][]byte{}
	for name := range m.Files {
		files[name], err = fs.ReadFile(old, name)
		must(t, err)
	}
	if change(files); honest {
		m.Files = map[string]audit.Hash{}
		for name, data := range files {
			m.Files[name] = sha256.Sum256(data)
		}
	}
	files[manifestName], err = json.Marshal(m)
	must(t, err)
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for name, data := range files {
		header := &zip.FileHeader{Name: name, CompressedSize64: uint64(len(data))}
		create := w.CreateHeader
		switch string(data) {
		case "link":
			header.SetMode(fs.ModeSymlink)
		case "bomb":
			header.UncompressedSize64, create = 1<<40, w.CreateRaw
		}
		entry, err := create(header)
		must(t, err)
		_, err = entry.Write(data)
		must(t, err)
	}
	must(t, w.Close())
	return out.Bytes()
}

func TestABadArchiveIsRefusedAndLeavesNothing(t *testing.T) {
	archive, _ := sample(t)
	with := func(name, text string) []byte {
		return remade(t, archive, true, func(files map[string][]byte) { files[name] = []byte(text) })
	}
	inStore := func(honest bool, from, to string) []byte {
		return remade(t, archive, honest, func(files map[string][]byte) {
			files[storeName] = bytes.ReplaceAll(files[storeName], []byte(from), []byte(to))
		})
	}
	for i, c := range []struct {
		want    string
		archive []byte
	}{
		{"not a Tocsin backup", nil},
		{"cut short", archive[:len(archive)-40]},
		{"which no backup does", with("../escaped", "x")},
		{"which no backup does", with("data/../../escaped", "x")},
		{"which no backup does", with(filepath.Join(t.TempDir(), "escaped"), "x")},
		{"which no backup does", with(".profile", "x")},
		{"which no backup does", with("data/wasm-cache/code", "x")},
		{"which no backup does", with("policies/link", "link")},
		{"unpacks to more", with("map/large", "bomb")},
		{"does not name", with("bin/tocsin", "x")},
		{"has lost", remade(t, archive, false, func(files map[string][]byte) { delete(files, "data/gateway.key") })},
		{"altered or damaged", remade(t, archive, false, func(files map[string][]byte) { files["data/media.key"] = []byte("x") })},
		{"altered or damaged", inStore(false, "chief", "thief")},
		{"checksum", inStore(true, "chief", "thief")},
		{"cut short", inStore(true, "\nend\n", "\n")},
		{"later release", inStore(true, "=format\t=1", "=format\t=2")},
	} {
		parent := t.TempDir()
		if _, err := Stage(t.Context(), bytes.NewReader(c.archive), parent); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("archive %d: got %v, want %q", i, err, c.want)
		}
		if left, _ := os.ReadDir(parent); len(left) > 0 {
			t.Errorf("archive %d left %v", i, left)
		}
	}
	staged, err := Stage(t.Context(), bytes.NewReader(inStore(true, `"startup"`, `"STARTUP"`)), t.TempDir())
	if must(t, err); !strings.Contains(staged.LogFault, "was altered") {
		t.Errorf("an altered log gave %+v", staged.Summary)
	}
}

func FuzzOpenArchive(f *testing.F) {
	var seed bytes.Buffer
	w := zip.NewWriter(&seed)
	for name, text := range map[string]string{storeName: "", manifestName: `{"files":{"` + storeName + `":"` + audit.Hash{}.String() + `"}}`} {
		entry, err := w.CreateHeader(&zip.FileHeader{Name: name})
		must(f, err)
		_, err = io.WriteString(entry, text)
		must(f, err)
	}
	must(f, w.Close())
	f.Add(seed.Bytes())
	f.Fuzz(func(t *testing.T, file []byte) {
		archive, _, err := openArchive(bytes.NewReader(file), int64(len(file)))
		if err != nil {
			return
		}
		for _, entry := range archive.File {
			if !filepath.IsLocal(entry.Name) {
				t.Errorf("%q was let in", entry.Name)
			}
		}
	})
}
