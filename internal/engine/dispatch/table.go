package dispatch

import (
	"cmp"
	"encoding/json"
	"iter"
	"slices"
)

// A table is a map that iterates in key order, so that Step is deterministic,
// and that remembers which rows have changed, so that only those are saved.
type table[K cmp.Ordered, V any] struct {
	rows    []row[K, V]
	changed map[K]struct{} // nil when nobody collects changes
	// While noting is set, notes gathers the keys of the rows that are touched.
	noting bool
	notes  []K
}

type row[K cmp.Ordered, V any] struct {
	key   K
	value *V
}

func (t *table[K, V]) find(key K) (int, bool) {
	low, high := 0, len(t.rows)
	for low < high {
		if mid := (low + high) / 2; t.rows[mid].key < key {
			low = mid + 1
		} else {
			high = mid
		}
	}
	return low, low < len(t.rows) && t.rows[low].key == key
}

// get returns a row for reading, or nil.
func (t *table[K, V]) get(key K) *V {
	if i, ok := t.find(key); ok {
		return t.rows[i].value
	}
	return nil
}

// edit returns a row that may be changed during this step, or nil.
func (t *table[K, V]) edit(key K) *V {
	value := t.get(key)
	if value != nil {
		t.touch(key)
	}
	return value
}

func (t *table[K, V]) touch(key K) {
	if t.changed != nil {
		t.changed[key] = struct{}{}
	}
	if t.noting {
		t.note(key)
	}
}

func (t *table[K, V]) note(key K) { t.notes = append(t.notes, key) }

// noted lists the keys in notes, in order and once each.
func (t *table[K, V]) noted() []K {
	slices.Sort(t.notes)
	return slices.Compact(slices.Clone(t.notes))
}

func (t *table[K, V]) forgetNotes() { t.notes = t.notes[:0] }

func (t *table[K, V]) put(key K, value *V) {
	t.touch(key)
	if i, ok := t.find(key); ok {
		t.rows[i].value = value
	} else {
		t.rows = slices.Insert(t.rows, i, row[K, V]{key, value})
	}
}

func (t *table[K, V]) delete(key K) {
	if i, ok := t.find(key); ok {
		t.touch(key)
		t.rows = slices.Delete(t.rows, i, i+1)
	}
}

func (t *table[K, V]) clear() {
	for _, r := range t.rows {
		t.touch(r.key)
	}
	t.rows = nil
}

func (t *table[K, V]) len() int { return len(t.rows) }

// all yields the rows for reading. No row may be put or deleted meanwhile.
func (t *table[K, V]) all() iter.Seq[*V] {
	return func(yield func(*V) bool) {
		for _, r := range t.rows {
			if !yield(r.value) {
				return
			}
		}
	}
}

// only is all, less the rows that do not match.
func (t *table[K, V]) only(match func(*V) bool) iter.Seq[*V] {
	return func(yield func(*V) bool) {
		for _, r := range t.rows {
			if match(r.value) && !yield(r.value) {
				return
			}
		}
	}
}

// getIf is get, for a row that matches.
func (t *table[K, V]) getIf(key K, match func(*V) bool) *V {
	if value := t.get(key); value != nil && match(value) {
		return value
	}
	return nil
}

// pairs is all, with the keys.
func (t *table[K, V]) pairs() iter.Seq2[K, *V] {
	return func(yield func(K, *V) bool) {
		for _, r := range t.rows {
			if !yield(r.key, r.value) {
				return
			}
		}
	}
}

// where returns the rows that match, for reading.
func (t *table[K, V]) where(match func(*V) bool) []*V {
	var found []*V
	for _, r := range t.rows {
		if match(r.value) {
			found = append(found, r.value)
		}
	}
	return found
}

// savable is a table of any type.
type savable interface {
	track()
	touchAll()
	load(key, value []byte) error
	takeChanges(emit func(key, value []byte)) error
}

func (t *table[K, V]) track() { t.changed = map[K]struct{}{} }

func (t *table[K, V]) load(key, value []byte) error {
	var r row[K, V]
	if err := json.Unmarshal(key, &r.key); err != nil {
		return err
	}
	if err := json.Unmarshal(value, &r.value); err != nil {
		return err
	}
	t.put(r.key, r.value)
	return nil
}

// takeChanges emits each changed row as JSON, with a nil value if it is gone.
func (t *table[K, V]) takeChanges(emit func(key, value []byte)) error {
	for k := range t.changed {
		key, err := json.Marshal(k)
		if err != nil {
			return err
		}
		var value []byte
		if v := t.get(k); v != nil {
			if value, err = json.Marshal(v); err != nil {
				return err
			}
		}
		emit(key, value)
	}
	clear(t.changed)
	return nil
}
