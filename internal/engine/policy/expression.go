package policy

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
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

var functions = []string{"abs", "ceil", "float", "floor", "hasPrefix", "hasSuffix", "int", "len", "lower", "max", "min", "round", "string", "trim", "upper"}

// compileExpression type-checks source against env, of which it may use only
// the given names. An error is a mistake that points into source.
func compileExpression(source string, env any, names []string, options ...expr.Option) (*vm.Program, error) {
	if len(source) > maxExpressionBytes {
		return nil, fmt.Errorf("an expression may be at most %d bytes long", maxExpressionBytes)
	}
	tree, err := parser.Parse(source)
	if err != nil {
		return nil, expressionMistake(source, err)
	}
	v := vetter{source: source, names: names}
	if ast.Walk(&tree.Node, &v); v.err != nil {
		return nil, v.err
	}
	options = append(options, expr.Env(env), expr.MaxNodes(maxExpressionNodes))
	program, err := expr.Compile(source, options...)
	if err != nil {
		return nil, expressionMistake(source, err)
	}
	return program, nil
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
	runes := []rune(source)
	offset := func(n int) int { return len(string(runes[:max(0, min(n, len(runes)))])) }
	return offset(at.From), max(offset(at.From), offset(at.To))
}

// A vetter finds the first thing in an expression that is not allowed.
type vetter struct {
	source string
	names  []string
	err    error
}

func (v *vetter) Visit(node *ast.Node) {
	switch n := (*node).(type) {
	case *ast.IdentifierNode:
		if !slices.Contains(v.names, n.Value) {
			v.refuse(n, fmt.Sprintf("The name %q means nothing here", n.Value), suggest(n.Value, v.names)+" A text needs 'single quotes'.")
		}
	case *ast.BuiltinNode:
		if !slices.Contains(functions, n.Name) {
			v.refuse(n, fmt.Sprintf("The function %q cannot be used in a policy", n.Name), suggest(n.Name, functions))
		}
	case *ast.BinaryNode:
		if n.Operator == ".." && !smallRange(n) {
			v.refuse(n, "This range is too large or not fixed", "Write both ends as whole numbers of up to 1000, like 9..17.")
		}
	case *ast.VariableDeclaratorNode, *ast.SequenceNode, *ast.MapNode, *ast.CallNode:
		v.refuse(n, "This is more than a policy's expression may do", "Use comparisons, && and ||, lists, and these functions: "+strings.Join(functions, ", ")+".")
	}
}

func smallRange(n *ast.BinaryNode) bool {
	_, fixedStart := n.Left.(*ast.IntegerNode)
	end, fixedEnd := n.Right.(*ast.IntegerNode)
	return fixedStart && fixedEnd && end.Value <= 1000
}

func (v *vetter) refuse(n ast.Node, summary, remedy string) {
	if v.err == nil {
		from, to := byteRange(v.source, n.Location())
		v.err = mistake{summary: summary, remedy: remedy, from: from, to: to}
	}
}

// exprNames lists the names under which expressions see the fields of a struct.
func exprNames[Env any]() []string {
	var names []string
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Env]()) {
		if name := field.Tag.Get("expr"); name != "" {
			names = append(names, name)
		}
	}
	return names
}

var machines = sync.Pool{New: func() any { return new(vm.VM) }}

func evaluate(program *vm.Program, env any) (any, error) {
	machine := machines.Get().(*vm.VM)
	defer machines.Put(machine)
	result, err := machine.Run(program, env)
	if err == nil {
		return result, nil
	}
	var located *file.Error
	if errors.As(err, &located) {
		return nil, errors.New(located.Message) // without its drawing of the source
	}
	return nil, err
}
