package dispatch

// TouchAll makes the next TakeChanges give every row, for a store that has none.
func (s *State) TouchAll() {
	for _, t := range s.tables {
		t.touchAll()
	}
}

func (t *table[K, V]) touchAll() {
	for _, r := range t.rows {
		t.touch(r.key)
	}
}
