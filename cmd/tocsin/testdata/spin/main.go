// Spin is a plugin for tests. !spin never returns, and !which says its config.
package main

import "github.com/tocsin-mesh/tocsin/sdk"

type config struct {
	Word string `json:"word"`
}

func init() {
	sdk.Register(sdk.Plugin[config]{
		Name: "spin", Version: "1", Wants: sdk.Wants{Actions: []sdk.Action{sdk.ActionReply}},
		Commands: map[string]sdk.Handler[config]{
			"spin": func(h sdk.Host, _ config, _ sdk.Request) (sdk.Response, error) {
				h.Log("spinning")
				for {
				}
			},
			"which": func(_ sdk.Host, c config, _ sdk.Request) (sdk.Response, error) {
				return sdk.Response{Reply: c.Word}, nil
			},
		},
	})
}

func main() {}
