package policy

import (
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/vm"
)

// Expressions have no loops, variables or clock, so one costs at most a step
// for each of its nodes and always gives the same answer.
const (
	maxExpressionBytes = 2000
	maxExpressionNodes = 500
)

// A scope is what an expression may refer to.
type scope struct {
	env   any      // a struct, whose fields have expr tags
	names []string // the tags that may be used here
	// choices lists the texts that a name can be or hold. To compare it with any
	// other is a mistake, since that would silently never match.
	choices map[string][]string
}

// An expression is a checked expr program.
type expression struct {
	source  string
	program *vm.Program
	names   []string // that it uses, in order
	fences  []string // that it tests
}

// compile type-checks source. An error is a mistake that points into it.
func (s scope) compile(source string, options ...expr.Option) (*expression, error) {
	if len(source) > maxExpressionBytes {
		return nil, fmt.Errorf("an expression may be at most %d bytes long", maxExpressionBytes)
	}
	tree, err := parser.Parse(source)
	if err != nil {
		return nil, expressionMistake(source, err)
	}
	e := &expression{source: source}
	if err := vet(tree.Node, s, e); err != nil {
		return nil, err
	}
	options = append(options, expr.Env(s.env), expr.MaxNodes(maxExpressionNodes))
	if e.program, err = expr.Compile(source, options...); err != nil {
		return nil, expressionMistake(source, err)
	}
	return e, nil
}

func expressionMistake(source string, err error) mistake {
	m := mistake{summary: "This expression has a mistake", remedy: sentence(err.Error())}
	var located *file.Error
	if errors.As(err, &located) {
		m.remedy = sentence(located.Message)
		m.from, m.to = byteRange(source, located.Location)
	}
	switch {
	case strings.ContainsAny(source, "‘’“”"):
		m.remedy = "It has curly quotes. Replace them with straight ones (')."
	case source[m.from:m.to] == "=":
		m.remedy = `Compare with "==", not "=".`
	case strings.Contains(m.remedy, "Expected bool"):
		m.remedy = `It must come out true or false, like "hour >= 22".`
	}
	return m
}

func byteRange(source string, at file.Location) (from, to int) {
	offset := func(runes int) int {
		for i := range source {
			if runes--; runes < 0 {
				return i
			}
		}
		return len(source)
	}
	return offset(at.From), max(offset(at.From), offset(at.To))
}

var machines = sync.Pool{New: func() any { return new(vm.VM) }}

func (e *expression) evaluate(env any) (any, error) {
	machine := machines.Get().(*vm.VM)
	defer machines.Put(machine)
	result, err := machine.Run(e.program, env)
	if err == nil {
		return result, nil
	}
	var located *file.Error
	if errors.As(err, &located) {
		return nil, errors.New(located.Message) // without its drawing of the source
	}
	return nil, err
}
