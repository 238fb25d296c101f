package sdk

import (
	"bytes"
	"encoding/json"
	"errors"
	"unsafe"
)

// What exports and imports return.
const (
	statusOK     = 0
	statusFailed = 1 // the message is the error's text
)

// A string parameter is passed as an address and a length.

//go:wasmimport tocsin read
func importRead(buffer *byte, room uint32) (size uint32)

//go:wasmimport tocsin write
func importWrite(output string)

//go:wasmimport tocsin http
func importHTTP(request string) uint32

//go:wasmimport tocsin kv_get
func importGet(key string) uint32

//go:wasmimport tocsin kv_set
func importSet(key, value string) uint32

//go:wasmimport tocsin kv_delete
func importDelete(key string) uint32

//go:wasmimport tocsin log
func importLog(message string)

var inbox []byte

// read returns the gateway's latest message, which is good until the next read.
func read() []byte {
	for {
		size := int(importRead(unsafe.SliceData(inbox), uint32(len(inbox))))
		if size <= len(inbox) {
			return inbox[:size]
		}
		inbox = make([]byte, size)
	}
}

func write(output []byte) { importWrite(lend(output)) }

// lend passes b to an import without a copy. The gateway does not keep it.
func lend(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

func failure(status uint32) error {
	if status == statusFailed {
		return errors.New(string(read()))
	}
	return nil
}

// gateway is the Host of a running plugin.
type gateway struct{}

func (gateway) HTTP(r HTTPRequest) (HTTPResponse, error) {
	request, err := json.Marshal(r)
	if err != nil {
		return HTTPResponse{}, err
	}
	if err := failure(importHTTP(lend(request))); err != nil {
		return HTTPResponse{}, err
	}
	var response HTTPResponse
	err = json.Unmarshal(read(), &response)
	return response, err
}

func (gateway) Get(key string) ([]byte, bool, error) {
	if status := importGet(key); status != statusOK {
		return nil, false, failure(status)
	}
	return bytes.Clone(read()), true, nil
}

func (gateway) Set(key string, value []byte) error { return failure(importSet(key, lend(value))) }
func (gateway) Delete(key string) error            { return failure(importDelete(key)) }
func (gateway) Log(message string)                 { importLog(message) }
