package fakehydris

import (
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

func TestTheFakeHasTheRealEnginesTraps(t *testing.T) {
	engine := New(func() time.Time { return time.Date(2026, 6, 1, 12, 0, 0, 0, time.UTC) })
	const service, accepted = "/world.WorldService/", `200 {"accepted":true}`
	for _, step := range []struct{ path, body, want string }{
		{"/events", `{}`, "200 <!doctype html>"},
		{service + "Push", `{"entities":[{"id":"a"}]}`, accepted},
		{service + "Push", `{"changes":[{"id":"a"},{"id":"!0408a160"}]}`, `400 {"code":"invalid_argument"`},
		{service + "GetEntity", `{"id":"a"}`, `404 {"code":"not_found"`},
		{service + "Push", `{"changes":[{"id":"a","label":"first","geo":{"lat":40,"lon":-74}}]}`, accepted},
		{service + "GetEntity", `{"id":"a"}`, `"geo":{}`},
		{service + "Push", `{"changes":[{"id":"a","label":"second","lifetime":{"fresh":"2026-06-01T12:00:00Z"}}]}`, accepted},
		{service + "GetEntity", `{"id":"a"}`, `"label":"first"`},
		{service + "ListEntities", `{"filter":{"controller":{"id":"nobody"}}}`, "200 {}"},
		{service + "ListEntities", `{}`, `"service.17"`},
	} {
		request, answer := httptest.NewRequestWithContext(t.Context(), "POST", step.path, strings.NewReader(step.body)), httptest.NewRecorder()
		request.Header.Set("Content-Type", "application/json")
		engine.ServeHTTP(answer, request)
		if got := fmt.Sprint(answer.Code, " ", answer.Body); !strings.Contains(got, step.want) {
			t.Errorf("%s %s gave %s, want %s", step.path, step.body, got, step.want)
		}
	}
}
