// The guest is a plugin that does, or tries, whatever a test tells it to.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/sdk"
)

type config struct {
	Greeting string `json:"greeting"`
	TimerURL string `json:"timer_url"`
}

var hoard [][]byte

func init() {
	sdk.Register(sdk.Plugin[config]{
		Name:     "guest",
		Version:  "1.0.0",
		Defaults: config{Greeting: "hello"},
		Check: func(c config) error {
			if c.Greeting == "" {
				return errors.New("greeting must not be empty")
			}
			return nil
		},
		Triage:   obey,
		Chat:     obey,
		Incident: obey,
		Media:    obey,
		Timer:    tick,
		Every:    10 * time.Second,
	})
}

func main() {}

func tick(h sdk.Host, c config, r sdk.Request) (sdk.Response, error) {
	if c.TimerURL == "" {
		return sdk.Response{}, nil
	}
	answer, err := h.HTTP(sdk.HTTPRequest{URL: c.TimerURL + "?town=" + r.Town})
	if string(answer.Body) == "panic" {
		panic("as told")
	}
	return sdk.Response{Alert: string(answer.Body)}, err
}

func obey(h sdk.Host, c config, r sdk.Request) (sdk.Response, error) {
	verb, rest, _ := strings.Cut(r.Text, " ")
	reply, err := do(h, c, verb, rest)
	return sdk.Response{Reply: reply}, err
}

func do(h sdk.Host, c config, verb, rest string) (string, error) {
	switch verb {
	case "greet":
		return c.Greeting + " " + rest, nil
	case "http":
		return fetch(h, rest)
	case "get":
		value, found, err := h.Get(rest)
		return fmt.Sprintf("%s %t", value, found), err
	case "set":
		key, value, _ := strings.Cut(rest, " ")
		return "", h.Set(key, []byte(value))
	case "delete":
		return "", h.Delete(rest)
	case "snoop":
		_, fileErr := os.ReadFile(rest)
		_, dirErr := os.ReadDir("/")
		stdin, _ := io.ReadAll(os.Stdin)
		return fmt.Sprint(fileErr == nil, dirErr == nil, os.Environ(), os.Args, stdin), nil
	case "print":
		fmt.Println("out " + rest)
		fmt.Fprint(os.Stderr, "err "+rest)
		h.Log("log " + rest)
		return "", nil
	case "repeat":
		for n := 0; ; n++ {
			verb, rest, _ := strings.Cut(rest, " ")
			if _, err := do(h, c, verb, rest); err != nil {
				return fmt.Sprint(n, " then ", err), nil
			}
		}
	case "sleep":
		time.Sleep(time.Hour)
	case "keep":
		hoard = append(hoard, make([]byte, 1<<20))
		return fmt.Sprint(len(hoard), " kept"), nil
	case "hoard":
		for {
			hoard = append(hoard, make([]byte, 1<<20))
		}
	}
	panic("cannot " + verb)
}

// fetch takes a URL, or a request in JSON.
func fetch(h sdk.Host, what string) (string, error) {
	var request sdk.HTTPRequest
	if json.Unmarshal([]byte(what), &request) != nil {
		request.URL = what
	}
	answer, err := h.HTTP(request)
	return fmt.Sprintf("%d %s", answer.Status, answer.Body), err
}
