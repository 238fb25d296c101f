// Package openapi describes the console's routes as OpenAPI 3.1, from the Go
// types that their handlers read and write, and checks answers against such a
// description.
package openapi

import (
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

type document struct {
	OpenAPI    string                          `json:"openapi"`
	Info       info                            `json:"info"`
	Paths      map[string]map[string]operation `json:"paths"`
	Components components                      `json:"components"`
}

type info struct {
	Title       string `json:"title"`
	Version     string `json:"version"`
	Description string `json:"description"`
}

type components struct {
	Schemas         map[string]*schema `json:"schemas"`
	SecuritySchemes map[string]scheme  `json:"securitySchemes"`
}

type scheme struct {
	Type        string `json:"type"`
	Scheme      string `json:"scheme,omitempty"`
	In          string `json:"in,omitempty"`
	Name        string `json:"name,omitempty"`
	Description string `json:"description"`
}

type operation struct {
	ID         string                `json:"operationId"`
	Summary    string                `json:"summary"`
	Roles      access.Audience       `json:"x-roles,omitempty"`
	Security   []map[string][]string `json:"security"`
	Parameters []parameter           `json:"parameters,omitempty"`
	Request    *body                 `json:"requestBody,omitempty"`
	Responses  map[string]body       `json:"responses"`
}

type parameter struct {
	Name        string  `json:"name"`
	In          string  `json:"in"`
	Description string  `json:"description,omitempty"`
	Required    bool    `json:"required,omitempty"`
	Schema      *schema `json:"schema"`
}

type body struct {
	Description string           `json:"description,omitempty"`
	Content     map[string]media `json:"content,omitempty"`
}

type media struct {
	Schema *schema `json:"schema,omitempty"`
}

const jsonType = "application/json"

var schemes = map[string]scheme{
	"token": {Type: "http", Scheme: "bearer", Description: "From `tocsin token create`."},
	"session": {
		Type: "apiKey", In: "cookie", Name: "tocsin_session",
		Description: "From POST /api/v1/session; named __Host-tocsin_session under TLS. A change also needs the header X-Requested-With: tocsin.",
	},
}

// Document describes routes. The same routes give the same bytes.
func Document(routes []api.Route) ([]byte, error) {
	types := newCatalog()
	doc := document{
		OpenAPI:    "3.1.0",
		Info:       info{"Tocsin", "1", "A gateway's API. x-roles lists the roles that may call an operation."},
		Paths:      map[string]map[string]operation{},
		Components: components{types.schemas, schemes},
	}
	for _, route := range routes {
		method, path, err := splitPattern(route.Pattern)
		if err != nil {
			return nil, err
		}
		if _, twice := doc.Paths[path][method]; twice {
			return nil, fmt.Errorf("%s is given twice", route.Pattern)
		}
		if doc.Paths[path] == nil {
			doc.Paths[path] = map[string]operation{}
		}
		doc.Paths[path][method] = describe(route, method, path, types)
		if types.err != nil {
			return nil, fmt.Errorf("%s: %w", route.Pattern, types.err)
		}
	}
	text, err := json.MarshalIndent(doc, "", "  ")
	return append(text, '\n'), err
}

// splitPattern turns a ServeMux pattern into OpenAPI's method and path.
func splitPattern(pattern string) (method, path string, err error) {
	method, path, _ = strings.Cut(pattern, " ")
	if !strings.HasPrefix(path, "/") {
		return "", "", fmt.Errorf("the pattern %q is not like \"GET /path\"", pattern)
	}
	return strings.ToLower(method), strings.NewReplacer("{$}", "", "...}", "}").Replace(path), nil
}

var (
	wildcard = regexp.MustCompile(`\{(\w+)\}`)
	word     = regexp.MustCompile(`\w+`)
)

func describe(route api.Route, method, path string, types *catalog) operation {
	op := operation{
		ID:       strings.Join(word.FindAllString(method+strings.TrimPrefix(path, "/api/v1"), -1), "_"),
		Summary:  route.Summary,
		Security: []map[string][]string{},
		Responses: map[string]body{
			"200":     {"Done", content(route.ContentType, types.of(route.Response, written))},
			"default": {"Refused or failed", content(jsonType, types.of(reflect.TypeFor[api.Failure](), written))},
		},
	}
	if !route.Public {
		op.Roles = route.For
		op.Security = append(op.Security, map[string][]string{"token": {}}, map[string][]string{"session": {}})
	}
	for _, match := range wildcard.FindAllStringSubmatch(path, -1) {
		op.Parameters = append(op.Parameters, parameter{Name: match[1], In: "path", Required: true, Schema: typed("string")})
	}
	for _, p := range route.Query {
		op.Parameters = append(op.Parameters, parameter{Name: p.Name, In: "query", Description: p.Description, Schema: typed("string")})
	}
	if route.Request != nil {
		op.Request = &body{Content: content(jsonType, types.of(route.Request, read))}
	}
	return op
}

func content(contentType string, s *schema) map[string]media {
	if contentType == "" {
		return nil
	}
	return map[string]media{contentType: {s}}
}
