package engine

// LogEnd is the number of the last line of the log that is on the disk.
func (g *Gateway) LogEnd() (uint64, error) {
	if g.store == nil {
		return 0, errNoStore
	}
	mark, err := g.store.Mark()
	return mark.Head.Seq, err
}

// LogLines returns the lines numbered first to last, without the engine's lock.
// Ask for a few hundred at a time.
func (g *Gateway) LogLines(first, last uint64) ([][]byte, error) {
	if g.store == nil {
		return nil, errNoStore
	}
	return g.store.LinesBetween(first, last)
}
