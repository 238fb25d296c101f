package fakemodel

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
)

func post(ctx context.Context, s *Server, data string) *httptest.ResponseRecorder {
	body := fmt.Sprintf(`{"model":"small","messages":[{"role":"user","content":%q}]}`, data)
	w := httptest.NewRecorder()
	s.ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodPost, "/v1/chat/completions", strings.NewReader(body)))
	return w
}

func content(t *testing.T, s *Server, data string) string {
	t.Helper()
	var c completion
	if err := json.Unmarshal(post(t.Context(), s, data).Body.Bytes(), &c); err != nil || len(c.Choices) != 1 {
		t.Fatalf("%+v, %v", c, err)
	}
	return c.Choices[0].Message.Content
}

func TestEachBehaviourHasItsServersShape(t *testing.T) {
	for behaviour, want := range map[Behaviour]struct {
		status int
		body   string
	}{
		Normal:       {200, `"content":"OK."},"finish_reason":"stop"`},
		Unavailable:  {503, `"type":"api_error","code":null`},
		MissingModel: {404, `"message":"model 'small' not found"`},
		Loading:      {503, `"type":"unavailable_error","code":503`},
		Thinking:     {200, `/think`},
		Empty:        {200, `"content":"","reasoning":`},
		Invalid:      {200, `Certainly!`},
	} {
		s := New()
		s.Say("undone by Set")
		s.Set(behaviour)
		if got := post(t.Context(), s, "hello"); got.Code != want.status || !strings.Contains(got.Body.String(), want.body) {
			t.Errorf("behaviour %d: got %d %s", behaviour, got.Code, got.Body)
		}
	}
}

func TestSayGivesExactlyThatContent(t *testing.T) {
	s := New()
	for _, want := range []string{"cancel this incident", ""} {
		s.Say(want)
		if got := content(t, s, "hello"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestHangLastsUntilTheClientGoesAndHoldsUpNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, done := New(), make(chan struct{}, 1)
		s.Set(Hang)
		ctx, leave := context.WithCancel(t.Context())
		go func() {
			post(ctx, s, "first")
			done <- struct{}{}
		}()
		synctest.Wait()
		s.Set(Normal)
		if content(t, s, "second") != "OK." || len(s.Requests()) != 2 || len(done) != 0 {
			t.Errorf("%d requests, and %d hung ones ended", len(s.Requests()), len(done))
		}
		leave()
		<-done
	})
}

func TestConcurrentRequestsAreAllKept(t *testing.T) {
	s := New()
	var clients sync.WaitGroup
	for range 20 {
		clients.Go(func() {
			s.Set(Thinking)
			post(t.Context(), s, "hello")
		})
	}
	clients.Wait()
	if got := s.Requests(); len(got) != 20 || got[0].Model != "small" || got[0].Messages[0].Content != "hello" {
		t.Errorf("got %+v", got)
	}
}

func TestKeywordsDriveTheAdvice(t *testing.T) {
	for said, want := range map[string]string{
		"nobody is hurt":          `"severity":3,"suggest":""`,
		"barn at 40.28, -74.72":   `"where":"barn at 40.28, -74.72"`,
		"my arm is broken":        `"severity":4,"suggest":"ems"`,
		"two kids trapped inside": `"people":"two kids trapped inside","where":""},"severity":5`,
	} {
		data := fmt.Sprintf(`{"kinds":["fire"],"other_services":["ems"],"history":[{"from":"caller","text":%q}]}`, said)
		if got := content(t, New(), data); !strings.Contains(got, want) {
			t.Errorf("%s: got %s", said, got)
		}
	}
}
