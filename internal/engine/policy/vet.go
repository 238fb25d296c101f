package policy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
)

var functions = []string{"abs", "ceil", "float", "floor", "hasPrefix", "hasSuffix", "int", "len", "lower", "max", "min", "round", "string", "trim", "upper"}

// A vetter finds the first thing in an expression that is not allowed or cannot
// be meant, and notes what the expression uses.
type vetter struct {
	scope
	into *expression
	err  error

	looseFences []ast.Node // uses of "fences" not yet seen to be a plain test
}

func vet(tree ast.Node, s scope, into *expression) error {
	v := vetter{scope: s, into: into}
	ast.Walk(&tree, &v)
	// Knowing which fences a condition tests is what lets it be tried both ways
	// when the position is uncertain.
	for _, n := range v.looseFences {
		v.refuse(n, `"fences" can only be tested for a label`, "Write 'north' in fences, or 'north' not in fences.")
	}
	return v.err
}

// Visit sees each node after its children.
func (v *vetter) Visit(node *ast.Node) {
	switch n := (*node).(type) {
	case *ast.IdentifierNode:
		v.name(n)
	case *ast.BuiltinNode:
		if !slices.Contains(functions, n.Name) {
			v.refuse(n, fmt.Sprintf("The function %q cannot be used in a policy", n.Name), "The functions are "+strings.Join(functions, ", ")+".")
		}
	case *ast.MemberNode:
		v.compare(n.Node, n.Property)
	case *ast.BinaryNode:
		v.operator(n)
	case *ast.VariableDeclaratorNode, *ast.SequenceNode, *ast.MapNode, *ast.CallNode:
		v.refuse(n, "This is more than a policy's expression may do", "Use comparisons, && and ||, lists, and these functions: "+strings.Join(functions, ", ")+".")
	}
}

func (v *vetter) name(n *ast.IdentifierNode) {
	switch {
	case !slices.Contains(v.names, n.Value):
		v.refuse(n, fmt.Sprintf("The name %q means nothing here", n.Value), suggest(n.Value, v.names)+" A text needs 'single quotes'.")
	case !slices.Contains(v.into.names, n.Value):
		v.into.names = append(v.into.names, n.Value)
	}
	if n.Value == "fences" {
		v.looseFences = append(v.looseFences, n)
	}
}

func (v *vetter) operator(n *ast.BinaryNode) {
	switch n.Operator {
	case "..":
		_, fixedStart := n.Left.(*ast.IntegerNode)
		if end, fixedEnd := n.Right.(*ast.IntegerNode); !fixedStart || !fixedEnd || end.Value > 1000 {
			v.refuse(n, "This range is too large or not fixed", "Write both ends as whole numbers of up to 1000, like 9..17.")
		}
	case "==", "!=", "in", "contains", "startsWith", "endsWith":
		v.compare(n.Left, n.Right)
		v.compare(n.Right, n.Left)
	case "matches":
		if _, fixed := n.Right.(*ast.StringNode); !fixed {
			v.refuse(n, "The pattern must be written out", "Put it in 'single quotes' after matches.")
		}
	}
	if label, ok := n.Left.(*ast.StringNode); ok && n.Operator == "in" && slices.Contains(v.looseFences, n.Right) {
		v.looseFences = slices.DeleteFunc(v.looseFences, func(loose ast.Node) bool { return loose == n.Right })
		if !slices.Contains(v.into.fences, label.Value) {
			v.into.fences = append(v.into.fences, label.Value)
		}
	}
}

// compare checks that the texts in other are ones that a name can have.
func (v *vetter) compare(named, other ast.Node) {
	name, ok := named.(*ast.IdentifierNode)
	if !ok {
		return
	}
	switch n := other.(type) {
	case *ast.ArrayNode:
		for _, item := range n.Nodes {
			v.compare(named, item)
		}
	case *ast.StringNode:
		choices, limited := v.choices[name.Value]
		if limited && !slices.Contains(choices, n.Value) {
			v.refuse(n, fmt.Sprintf("%q never has the value %q", name.Value, n.Value), suggest(n.Value, choices))
		}
		if lower := strings.ToLower(n.Value); lower != n.Value && slices.Contains([]string{"text", "caller", "node"}, name.Value) && v.choices != nil {
			v.refuse(n, fmt.Sprintf("%q is always in lower case", name.Value), fmt.Sprintf("Write '%s'.", lower))
		}
	}
}

func (v *vetter) refuse(n ast.Node, summary, remedy string) {
	if v.err == nil {
		from, to := byteRange(v.into.source, n.Location())
		v.err = mistake{summary: summary, remedy: remedy, from: from, to: to}
	}
}
