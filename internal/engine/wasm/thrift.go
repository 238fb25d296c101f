package wasm

import (
	"runtime/debug"
	"sync"
)

// thriftyPercent is the heap's room to grow while a module compiles. Go's usual
// 100 would double the largest heap that a gateway ever has.
const thriftyPercent = 10

// thrift is shared by all hosts, as the collector is.
var thrift struct {
	sync.Mutex
	compiling int
	usual     int
}

// collectOften has garbage collected sooner until undo is called.
func collectOften() (undo func()) {
	thrift.Lock()
	defer thrift.Unlock()
	if thrift.compiling++; thrift.compiling == 1 {
		thrift.usual = debug.SetGCPercent(thriftyPercent)
	}
	return func() {
		thrift.Lock()
		defer thrift.Unlock()
		if thrift.compiling--; thrift.compiling == 0 {
			debug.SetGCPercent(thrift.usual)
		}
	}
}
