package main

import "testing"

func TestTheURLMayBeWrittenInAnyUsualWay(t *testing.T) {
	for url, want := range map[string]string{
		"http://model.test:8080":                      "http://model.test:8080/v1/chat/completions",
		"http://model.test/v1":                        "http://model.test/v1/chat/completions",
		"http://model.test/v1/":                       "http://model.test/v1/chat/completions",
		"http://model.test/v1/chat/completions/":      "http://model.test/v1/chat/completions",
		"http://model.test/chat/completions":          "http://model.test/chat/completions",
		"https://model.test/openai/v1?api-version=26": "https://model.test/openai/v1/chat/completions?api-version=26",
	} {
		if got, err := (config{URL: url}).endpoint(); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", url, got, err, want)
		}
	}
}

func TestAConfigThatCannotWorkIsRefused(t *testing.T) {
	const good = "http://model.test/v1"
	for _, c := range []config{
		{}, {URL: "model.test:8080"}, {URL: "ftp://model.test"}, {URL: "http://ada:secret@model.test"},
		{URL: good, MaxTokens: -1}, {URL: good, Temperature: 3},
	} {
		if c.check() == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
}
