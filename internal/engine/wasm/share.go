package wasm

import "sync"

// A library holds the code that is in use, so that plugins which are the same
// program have one copy between them. Code never changes once it is compiled: each
// instance has its own memory, tables and grants.
type library struct {
	mu    sync.Mutex
	codes map[string]*code // by identity.program
}

// borrow returns nil if no plugin is using that program.
func (l *library) borrow(program string) *code {
	l.mu.Lock()
	defer l.mu.Unlock()
	c := l.codes[program]
	if c != nil {
		c.users++
	}
	return c
}

// add takes in new code, which the caller has then borrowed.
func (l *library) add(program string, c *code) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.codes == nil {
		l.codes = map[string]*code{}
	}
	c.program, c.users = program, 1
	l.codes[program] = c
}

// giveBack closes code that has no user left.
func (l *library) giveBack(c *code) {
	if c == nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if c.users--; c.users == 0 {
		delete(l.codes, c.program)
		c.close()
	}
}
