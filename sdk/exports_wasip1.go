package sdk

import "encoding/json"

var (
	registered guest
	serve      server // set by tocsin_configure
)

func register(g guest) {
	if registered != nil {
		panic("sdk.Register was called twice: a module holds one plugin")
	}
	registered = g
}

//go:wasmexport tocsin_abi
func exportABI() uint32 { return ABI }

//go:wasmexport tocsin_manifest
func exportManifest() uint32 {
	if registered == nil {
		write([]byte("no plugin is registered: call sdk.Register from init, not from main"))
		return statusFailed
	}
	return finish(json.Marshal(registered.Manifest()))
}

//go:wasmexport tocsin_configure
func exportConfigure() uint32 {
	var err error
	serve, err = registered.configure(read())
	return finish(nil, err)
}

//go:wasmexport tocsin_call
func exportCall() uint32 {
	return finish(serve(gateway{}, read()))
}

// finish hands an export's outcome to the gateway.
func finish(output []byte, err error) uint32 {
	if err != nil {
		write([]byte(err.Error()))
		return statusFailed
	}
	write(output)
	return statusOK
}
