package sdk

import _ "unsafe" // for go:linkname

// configureForTest lets package sdktest run the very code that the gateway
// runs. It is linked by name so as not to be part of the promised API.
//
//go:linkname configureForTest
func configureForTest(plugin any, config []byte) (server, error) { //nolint:unused // linked from sdktest
	return plugin.(guest).configure(config)
}
