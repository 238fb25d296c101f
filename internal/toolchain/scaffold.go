package toolchain

import (
	"bytes"
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"text/template"
)

//go:embed scaffold/*.tmpl
var templates embed.FS

// sdkFolder is where a new plugin keeps its copy of the SDK.
const sdkFolder = "third_party/tocsin"

// Scaffold writes a working plugin, whose command is !name, into a folder that is
// empty or absent. The name is made valid; with none, it is NameOf(dir).
func Scaffold(dir, name string) error {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if len(entries) > 0 {
		return fmt.Errorf("%s is not empty, and was left as it is: name a new folder", dir)
	}
	files, err := render(validName(cmp.Or(name, NameOf(dir))))
	if err != nil {
		return err
	}
	sdk, err := moduleOf("sdk")
	if err != nil {
		return err
	}
	if err := files.write(dir); err != nil {
		return err
	}
	return sdk.write(filepath.Join(dir, sdkFolder))
}

func render(name string) (tree, error) {
	parsed, err := template.ParseFS(templates, "scaffold/*.tmpl")
	if err != nil {
		return nil, err
	}
	holes := struct{ Name, Module, Go, SDK string }{name, modulePath, goVersion, sdkFolder}
	files := tree{}
	for _, t := range parsed.Templates() {
		var content bytes.Buffer
		if err := t.Execute(&content, holes); err != nil {
			return nil, err
		}
		files[strings.TrimSuffix(t.Name(), ".tmpl")] = content.Bytes()
	}
	return files, nil
}

// NameOf is the name of the plugin in a folder: "road_report" for "Road-Report".
func NameOf(dir string) string {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	return validName(filepath.Base(dir))
}

var notInNames = regexp.MustCompile(`[^a-z0-9]+`)

// validName starts with a letter, as the label of a policy's block must.
func validName(name string) string {
	const maxBytes = 32
	name = strings.Trim(notInNames.ReplaceAllString(strings.ToLower(name), "_"), "_")
	if name == "" || name[0] <= '9' {
		name = "plugin_" + name
	}
	return strings.TrimRight(name[:min(len(name), maxBytes)], "_")
}
