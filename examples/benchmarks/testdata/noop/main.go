// A plugin that reads a request and proposes nothing.
package main

import "github.com/tocsin-mesh/tocsin/sdk"

func init() {
	sdk.Register(sdk.Plugin[struct{}]{Name: "noop", Version: "1", Chat: noop})
}

func noop(_ sdk.Host, _ struct{}, r sdk.Request) (sdk.Response, error) {
	if r.Text == "echo" { // lets the benchmark check that the request arrives
		return sdk.Response{Reply: r.From.Name}, nil
	}
	return sdk.Response{}, nil
}

func main() {}
