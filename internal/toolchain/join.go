package toolchain

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"path"
	"strings"
	"text/template"
)

// joinedFolder is the main package of the joined source.
const joinedFolder = "joined"

var joinedMain = template.Must(template.New("").Parse(`package main

import (
	"os"
{{range .}}
	"` + modulePath + `/plugins/{{.}}"{{end}}
)

func init() {
	if len(os.Args) == 0 {
		return
	}
	switch os.Args[0] {
{{- range .}}
	case "{{.}}":
		{{.}}.Register()
{{- end}}
	}
}

func main() {}
`))

// joinedSource is one program that can be any of the bundled plugins. Most of a
// plugin in Go is the runtime and encoding/json, so a gateway that runs them all
// then holds one copy of that machine code and not six.
//
// Each plugin's folder stays a program of its own, as an author would write it.
// Here it becomes a package, and the init of its main.go becomes Register.
func joinedSource() (tree, error) {
	files, err := moduleOf("sdk", "plugins")
	if err != nil {
		return nil, err
	}
	for file, content := range files {
		name, isPlugin := strings.CutPrefix(path.Dir(file), "plugins/")
		if !isPlugin {
			continue
		}
		content = bytes.Replace(content, []byte("package main"), []byte("package "+name), 1)
		if path.Base(file) == "main.go" {
			content = bytes.Replace(content, []byte("func init()"), []byte("func Register()"), 1)
		}
		files[file] = content
	}
	var main bytes.Buffer
	if err := joinedMain.Execute(&main, Names()); err != nil {
		return nil, fmt.Errorf("joining the plugins: %w", err)
	}
	files[joinedFolder+"/main.go"] = main.Bytes()
	return files, nil
}

// choose appends the custom section that tells the joined module which plugin to
// be. See "Several plugins in one module" in docs/plugin-abi.md.
func choose(joined []byte, name string) []byte {
	const customSection, title = 0, "tocsin.argument"
	content := append(binary.AppendUvarint(nil, uint64(len(title))), title+name...)
	return append(binary.AppendUvarint(append(joined, customSection), uint64(len(content))), content...)
}
