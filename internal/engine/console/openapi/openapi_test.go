package openapi

import (
	"encoding/json"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

type (
	tree map[string]tree
	base struct {
		ID     int    `json:"id"`
		Shadow string `json:"shadow"`
	}
	Extra struct {
		More bool `json:"more"`
	}
	sample struct {
		base
		*Extra
		Shadow  float64         `json:"shadow"`
		At      time.Time       `json:"at"`
		Address netip.Addr      `json:"address"`
		Bytes   []byte          `json:"bytes"`
		Count   int             `json:"count,string"`
		Raw     json.RawMessage `json:"raw,omitempty"`
		Next    *sample         `json:"next"`
		Tags    []string        `json:"tags,omitempty"`
		Tree    tree            `json:"tree"`
		Hidden  chan int        `json:"-"`
	}
)

const pattern = "POST /api/v1/samples/{rest...}"

func echo[T any](pattern string) api.Route {
	handler := api.JSON(func(_ *http.Request, in T) (T, error) { return in, nil })
	return api.Route{Pattern: pattern, For: access.Dispatchers, Query: []api.Parameter{{Name: "all"}}, Handler: handler}
}

func describeAll(t testing.TB, routes ...api.Route) []byte {
	doc, err := Document(routes)
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func encode(t testing.TB, value any) []byte {
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestWhatAHandlerWritesPassesTheCheck(t *testing.T) {
	doc := describeAll(t, echo[sample](pattern))
	full := sample{
		Extra: &Extra{true}, Shadow: 1.5, At: time.Now(), Address: netip.IPv6Loopback(), Bytes: []byte("x"),
		Raw: []byte(`[1, {}]`), Next: &sample{}, Tags: []string{"a"}, Tree: tree{"a": {"b": nil}},
	}
	for _, value := range []sample{{}, full} {
		if err := Check(doc, pattern, encode(t, value)); err != nil {
			t.Error(err)
		}
	}
}

func TestTheCheckNamesEachDifference(t *testing.T) {
	doc, good := describeAll(t, echo[sample](pattern)), string(encode(t, sample{}))
	for _, c := range []struct{ from, to, want string }{
		{`"id":0,`, ``, "$.id is missing"},
		{`"id":0`, `"id":0.5`, "$.id is number, not integer"},
		{`"id":0`, `"id":null`, "$.id is null, not integer"},
		{`"id":0`, `"id":0,"new":1`, "$.new is not in the document"},
		{`"id":0`, `"id":0,"tags":[1]`, "$.tags[0] is integer, not string"},
		{`"next":null`, `"next":{}`, "$.next.at is missing"},
		{`"tree":null`, `"tree":{"a":{"b":1}}`, "$.tree.a.b is integer, not object"},
		{`0001-01-01T`, `today `, "$.at is not a time"},
		{`{`, `[`, "not JSON"},
	} {
		err := Check(doc, pattern, []byte(strings.Replace(good, c.from, c.to, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
	if Check(doc, "GET /elsewhere", []byte(good)) == nil {
		t.Error("a route that is not described passes")
	}
}

func TestAnOperationStatesItsRolesAndParameters(t *testing.T) {
	public := api.Route{Pattern: "GET /health", Public: true, Handler: api.Raw("text/plain", nil)}
	doc := string(encode(t, json.RawMessage(describeAll(t, echo[sample](pattern), public))))
	for _, want := range []string{
		`"/api/v1/samples/{rest}":{"post":{"operationId":"post_samples_rest"`,
		`"x-roles":["dispatcher","admin"]`,
		`{"name":"rest","in":"path","required":true`, `{"name":"all","in":"query"`,
		`"$ref":"#/components/schemas/openapi.sample.input"`,
		`"security":[],`, `"text/plain":{}`,
	} {
		if !strings.Contains(doc, want) {
			t.Errorf("no %s in %s", want, doc)
		}
	}
}

func TestTwoTypesWithOneNameStayApart(t *testing.T) {
	outer := echo[base]("POST /outer")
	type base struct{ Other bool }
	doc := describeAll(t, outer, echo[base]("POST /inner"))
	answer := encode(t, base{})
	if Check(doc, "POST /inner", answer) != nil || Check(doc, "POST /outer", answer) == nil {
		t.Errorf("they share a schema in %s", doc)
	}
}

func TestWhatCannotBeDescribedIsRefused(t *testing.T) {
	for want, routes := range map[string][]api.Route{
		"cannot hold": {echo[func()](pattern)},
		"given twice": {echo[int](pattern), echo[int](pattern)},
		"is not like": {echo[int]("/no/method")},
	} {
		if _, err := Document(routes); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzCheck(f *testing.F) {
	doc := describeAll(f, echo[sample](pattern))
	f.Add(encode(f, sample{Next: &sample{}}))
	f.Fuzz(func(t *testing.T, answer []byte) {
		if Check(doc, pattern, answer) == nil && !json.Valid(answer) {
			t.Errorf("%q passes", answer)
		}
	})
}
