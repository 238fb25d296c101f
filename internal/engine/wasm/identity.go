package wasm

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
)

const (
	// argumentSection is the custom section whose content is the guest's one WASI argument.
	argumentSection  = "tocsin.argument"
	maxArgumentBytes = 64
)

// An identity is what is known of a module before it is compiled.
type identity struct {
	sha256 string // of the module as given
	// program is a digest that leaves out custom sections. Modules that agree in it
	// share their machine code, and nothing else.
	program   string
	arguments []string
}

func identify(module []byte) (identity, error) {
	if err := checkHeader(module); err != nil {
		return identity{}, err
	}
	var id identity
	program := sha256.New()
	r := reader{rest: module[len(header):]}
	for len(r.rest) > 0 {
		kind := r.byte()
		content := r.take(r.uint())
		if kind != sectionCustom {
			fmt.Fprintln(program, kind, len(content))
			program.Write(content)
			continue
		}
		custom := reader{rest: content}
		if string(custom.take(custom.uint())) != argumentSection {
			continue
		}
		if len(custom.rest) > maxArgumentBytes {
			return identity{}, fmt.Errorf("the module's section %s is over %d bytes", argumentSection, maxArgumentBytes)
		}
		id.arguments = []string{string(custom.rest)}
	}
	whole := sha256.Sum256(module)
	id.sha256, id.program = hex.EncodeToString(whole[:]), hex.EncodeToString(program.Sum(nil))
	return id, r.err
}
