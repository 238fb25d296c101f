package bridge

import "strings"

// AwaitsSave reports whether the next Release would let a notice go.
func (h *Hub) AwaitsSave() bool {
	for _, l := range h.links {
		l.mu.Lock()
		collected := l.collected
		l.mu.Unlock()
		if collected > 0 {
			return true
		}
	}
	return false
}

// IsNoticeRow reports whether a row that Collect gave is a notice that waits.
func IsNoticeRow(key string) bool {
	parts := strings.SplitN(key, "/", 4)
	return len(parts) == 4 && parts[2] == rowNotice
}
