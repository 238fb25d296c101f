package internal

import (
	"flag"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite "+apiFile)

const apiFile = "testdata/api.txt"

// Lines may be added to the list. To change or remove one breaks somebody's plugin or device.
func TestThePublicAPIIsAsPromised(t *testing.T) {
	exported := publicAPI(t)
	if *update {
		if err := os.WriteFile(apiFile, []byte(strings.Join(exported, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	list, err := os.ReadFile(apiFile)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.Split(strings.TrimSpace(string(list)), "\n")
	for _, line := range promised {
		if !slices.Contains(exported, line) {
			t.Errorf("promised, but changed or gone: %s", line)
		}
	}
	for _, line := range exported {
		if !slices.Contains(promised, line) {
			t.Errorf("not promised; unexport it, or run this test with -update: %s", line)
		}
	}
}

// publicAPI has a line for each name that another module can use.
func publicAPI(t *testing.T) (lines []string) {
	for path, file := range sources(t, "..", "internal", "testdata", "node_modules", ".git") {
		if file.Name.Name == "main" || !ast.FileExports(file) {
			continue
		}
		for _, decl := range file.Decls {
			for _, feature := range features(decl, ast.IsGenerated(file)) {
				lines = append(lines, filepath.ToSlash(filepath.Dir(strings.TrimPrefix(path, "../")))+": "+feature)
			}
		}
	}
	slices.Sort(lines)
	return lines
}

// features leaves out generated methods, which follow from the fields.
func features(decl ast.Decl, generated bool) (all []string) {
	switch d := decl.(type) {
	case *ast.FuncDecl:
		if d.Recv == nil {
			return []string{"func " + d.Name.Name + signature(d.Type)}
		}
		receiver := types.ExprString(d.Recv.List[0].Type)
		if !generated && ast.IsExported(strings.TrimPrefix(receiver, "*")) {
			return []string{fmt.Sprintf("func (%s) %s%s", receiver, d.Name, signature(d.Type))}
		}
	case *ast.GenDecl:
		for _, spec := range d.Specs {
			switch s := spec.(type) {
			case *ast.TypeSpec:
				all = append(all, typeFeatures(s)...)
			case *ast.ValueSpec:
				all = append(all, valueFeatures(d.Tok, s)...)
			}
		}
	}
	return all
}

func signature(f *ast.FuncType) string {
	return strings.TrimPrefix(types.ExprString(f), "func")
}

// typeFeatures has a line for each field, with the tag that names it on the wire.
func typeFeatures(s *ast.TypeSpec) []string {
	var fields *ast.FieldList
	kind := types.ExprString(s.Type)
	switch t := s.Type.(type) {
	case *ast.StructType:
		kind, fields = "struct", t.Fields
	case *ast.InterfaceType:
		kind, fields = "interface", t.Methods
	}
	all := []string{fmt.Sprintf("type %s %s", s.Name, kind)}
	if fields == nil {
		return all
	}
	for _, field := range fields.List {
		shape := types.ExprString(field.Type)
		if field.Tag != nil {
			shape += " " + strings.Fields(strings.Trim(field.Tag.Value, "`"))[0]
		}
		if field.Names == nil {
			all = append(all, fmt.Sprintf("type %s embeds %s", s.Name, shape))
		}
		for _, name := range field.Names {
			all = append(all, fmt.Sprintf("type %s.%s %s", s.Name, name, shape))
		}
	}
	return all
}

func valueFeatures(kind token.Token, s *ast.ValueSpec) (all []string) {
	for i, name := range s.Names {
		line := fmt.Sprintf("%s %s", kind, name)
		if s.Type != nil {
			line += " " + types.ExprString(s.Type)
		}
		if kind == token.CONST && i < len(s.Values) {
			line += " = " + types.ExprString(s.Values[i])
		}
		all = append(all, line)
	}
	return all
}
