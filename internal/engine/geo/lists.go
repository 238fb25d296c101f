package geo

// lists packs many short lists end to end. With hundreds of fences a look-up
// spends most of its time waiting for memory, and this is far less to wait for.
type lists[T any] struct {
	starts []int32
	items  []T
}

func pack[T any](all [][]T) lists[T] {
	l := lists[T]{starts: make([]int32, len(all)+1)}
	for i, list := range all {
		l.starts[i+1] = l.starts[i] + int32(len(list))
	}
	l.items = make([]T, 0, l.starts[len(all)])
	for _, list := range all {
		l.items = append(l.items, list...)
	}
	return l
}

// between gives the lists from first to last, both included, as one.
func (l *lists[T]) between(first, last int) []T {
	return l.items[l.starts[first]:l.starts[last+1]]
}
