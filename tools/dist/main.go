// Command dist builds a release: for each platform a tarball and a Debian package,
// and their checksums. `make dist` runs it, once bin/tocsin and the plugins are built.
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const out = "dist"

// A platform is a kind of machine that runs Linux.
type platform struct {
	name   string
	debian string
	goEnv  []string
}

var platforms = []platform{
	{"amd64", "amd64", []string{"GOARCH=amd64", "GOAMD64=v1"}},
	{"arm64", "arm64", []string{"GOARCH=arm64", "GOARM64=v8.0"}},
	{"armv7", "armhf", []string{"GOARCH=arm", "GOARM=7"}},
}

func main() {
	root := flag.String("root", "../..", "the checkout")
	version := flag.String("version", "", "like 1.2.0 (default from git)")
	only := flag.String("platforms", "", "some of amd64, arm64 and armv7, with spaces between (default all)")
	flag.Parse()
	if err := run(*root, *version, strings.Fields(*only)); err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func run(root, version string, names []string) error {
	chosen, err := choose(names)
	if err != nil {
		return err
	}
	if err := os.Chdir(root); err != nil {
		return err
	}
	r, err := identify(version)
	if err != nil {
		return err
	}
	if err := os.RemoveAll(out); err != nil {
		return err
	}
	files, err := sharedFiles()
	if err != nil {
		return err
	}
	for _, p := range chosen {
		fmt.Println("building", r.version, "for", p.name)
		if err := r.pack(p, files); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	return writeChecksums()
}

func choose(names []string) (chosen []platform, err error) {
	if len(names) == 0 {
		return platforms, nil
	}
	for _, name := range names {
		i := slices.IndexFunc(platforms, func(p platform) bool { return p.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no platform %q: choose from amd64, arm64 and armv7", name)
		}
		chosen = append(chosen, platforms[i])
	}
	return chosen, nil
}

func (r release) pack(p platform, shared []file) error {
	binary := filepath.Join(out, p.name, "tocsin")
	build := exec.Command("go", "build", "-trimpath", "-tags=bundled", "-ldflags=-s -w -X main.stampedVersion="+r.version, "-o", binary, "./cmd/tocsin")
	build.Env = slices.Concat(os.Environ(), []string{"GOOS=linux", "CGO_ENABLED=0"}, p.goEnv)
	build.Stderr = os.Stderr
	if err := build.Run(); err != nil {
		return err
	}
	files := append([]file{{binary, "tocsin", "/usr/bin/tocsin", 0o755}}, shared...)
	if err := r.writeTarball(p, files); err != nil {
		return err
	}
	return r.writeDeb(p, files)
}

// writeChecksums writes what `sha256sum -c` reads.
func writeChecksums() error {
	archives, err := filepath.Glob(filepath.Join(out, "tocsin_*"))
	if err != nil {
		return err
	}
	var sums []byte
	for _, archive := range archives {
		data, err := os.ReadFile(archive)
		if err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), filepath.Base(archive))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o644)
}

// output runs a program, and returns what it printed.
func output(program string, args ...string) (string, error) {
	text, err := exec.Command(program, args...).Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", program, strings.Join(args, " "), err)
	}
	return strings.TrimSpace(string(text)), nil
}
