package store

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	bolt "go.etcd.io/bbolt"
)

// A dump is a store as text, which any machine can load. After dumpHead, each
// line is a bucket, a key and a value with tabs between. A key or value is
// =TEXT, a quoted Go string, or ~BASE64. The last line is dumpEnd.
const (
	dumpHead = "tocsin store"
	dumpEnd  = "end"
	// maxText is the longest value that is written as text.
	maxText = 1 << 20
)

type entry struct{ bucket, key, value []byte }

// A moment is what must be read in one transaction. The rest of a store never
// changes once it is written, and is copied in pieces afterwards.
type moment struct {
	mark    Mark
	first   uint64
	entries []entry // with no value for the large ones
}

// Dump writes the store as it is now, while commits go on. archivedBy reports
// whether an incident had been closed by the time of a mark.
func (s *Store) Dump(to io.Writer, archivedBy func(incident []byte, mark Mark) bool) error {
	defer s.reading()()
	cuts, w := s.cuts.Load(), bufio.NewWriterSize(to, 64<<10)
	var m moment
	if err := s.view(m.read); err != nil {
		return err
	}
	fmt.Fprintln(w, dumpHead)
	err := s.dumpEntries(w, m.entries)
	if err == nil {
		err = s.scan(bucketArchive, func(key, incident []byte) error {
			if !archivedBy(incident, m.mark) {
				return nil
			}
			return entry{bucketArchive, key, incident}.write(w)
		})
	}
	if next := m.first; err == nil {
		err = s.linesFrom(m.first, m.mark.Head.Seq, func(line []byte) error {
			next++
			return entry{bucketLog, numberKey(next - 1), line}.write(w)
		})
	}
	if err != nil {
		return err
	}
	if s.cuts.Load() != cuts {
		return ErrOvertaken
	}
	fmt.Fprintln(w, dumpEnd)
	return w.Flush()
}

func (m *moment) read(tx *bolt.Tx) (err error) {
	if err := checkSum(tx); err != nil {
		return err
	}
	if m.mark, err = markOf(tx); err != nil {
		return err
	}
	m.first = firstLine(tx)
	for _, bucket := range [][]byte{bucketMeta, bucketState, bucketOutbox, bucketRevisions, bucketRetired} {
		_ = tx.Bucket(bucket).ForEach(func(key, value []byte) error {
			m.entries = append(m.entries, entry{bucket, slices.Clone(key), slices.Clone(value)})
			return nil
		})
	}
	for _, bucket := range [][]byte{bucketBlobs, bucketSnapshots} {
		_ = tx.Bucket(bucket).ForEach(func(key, _ []byte) error {
			m.entries = append(m.entries, entry{bucket: bucket, key: slices.Clone(key)})
			return nil
		})
	}
	return nil
}

func (s *Store) dumpEntries(w *bufio.Writer, entries []entry) (err error) {
	for _, e := range entries {
		if e.value == nil {
			if e.value, err = s.get(e.bucket, e.key); err != nil {
				return err
			}
		}
		if e.value == nil {
			continue // a snapshot from before the log's start, which was being removed
		}
		if err := e.write(w); err != nil {
			return err
		}
	}
	return nil
}

func (e entry) write(w *bufio.Writer) error {
	_, err := fmt.Fprintf(w, "%s\t%s\t%s\n", e.bucket, encodeField(e.key), encodeField(e.value))
	return err
}

func encodeField(field []byte) string {
	if len(field) > maxText || !utf8.Valid(field) || slices.Contains(field, 0) {
		return "~" + base64.StdEncoding.EncodeToString(field)
	}
	if text := string(field); strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return "=" + string(field)
}
