package store

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	bolt "go.etcd.io/bbolt"
)

const (
	// maxDumpLine holds the largest file of a revision, in base64.
	maxDumpLine = 96 << 20
	// loadAtOnce bounds the bytes of one transaction, and entryCost is what an entry counts for at least.
	loadAtOnce = 8 << 20
	entryCost  = 128
)

// Load makes a store from a dump, in a file that must not exist yet.
func Load(path string, dump io.Reader) error {
	db, err := bolt.Open(path, 0o600, &bolt.Options{NoSync: true, OpenFile: func(name string, flag int, mode os.FileMode) (*os.File, error) {
		return os.OpenFile(name, flag|os.O_EXCL, mode)
	}})
	if err != nil {
		return err
	}
	if err = db.Update(createBuckets); err == nil {
		err = readDump(dump, func(entries []entry) error {
			return db.Update(func(tx *bolt.Tx) error { return loadEntries(tx, entries) })
		})
	}
	return errors.Join(err, db.Sync(), db.Close())
}

func loadEntries(tx *bolt.Tx, entries []entry) error {
	w := writer{tx: tx}
	tx.Bucket(bucketLog).FillPercent = 1
	for _, e := range entries {
		w.put(e.bucket, e.key, e.value)
		if w.err == nil && bytes.Equal(e.bucket, bucketMeta) && bytes.Equal(e.key, keyFormat) {
			w.err = checkFormat(tx)
		}
	}
	return w.err
}

func readDump(dump io.Reader, take func([]entry) error) error {
	lines := bufio.NewScanner(dump)
	lines.Buffer(make([]byte, 64<<10), maxDumpLine)
	if !lines.Scan() || lines.Text() != dumpHead {
		return cmp.Or(lines.Err(), errors.New("this is not the dump of a store"))
	}
	var entries []entry
	for number, size := 2, 0; lines.Scan(); number++ {
		if string(lines.Bytes()) == dumpEnd {
			return take(entries)
		}
		e, err := parseEntry(lines.Bytes())
		if err != nil { // a later release's bucket, perhaps, and then its format says so
			return cmp.Or(take(entries), fmt.Errorf("line %d of the store's dump: %w", number, err))
		}
		entries, size = append(entries, e), size+entryCost+len(e.key)+len(e.value)
		if size >= loadAtOnce {
			if err := take(entries); err != nil {
				return err
			}
			entries, size = nil, 0
		}
	}
	return cmp.Or(lines.Err(), errors.New("the store's dump is cut short"))
}

func parseEntry(line []byte) (entry, error) {
	fields := bytes.SplitN(line, []byte("\t"), 3)
	i := slices.IndexFunc(buckets, func(name []byte) bool { return bytes.Equal(name, fields[0]) })
	if len(fields) != 3 || i < 0 {
		return entry{}, errors.New("it is not a bucket, a key and a value")
	}
	key, keyErr := decodeField(fields[1])
	value, valueErr := decodeField(fields[2])
	return entry{buckets[i], key, value}, cmp.Or(keyErr, valueErr)
}

// decodeField returns bytes that are never nil, which would delete.
func decodeField(field []byte) ([]byte, error) {
	if text, ok := bytes.CutPrefix(field, []byte("=")); ok {
		return append([]byte{}, text...), nil
	}
	if coded, ok := bytes.CutPrefix(field, []byte("~")); ok {
		return base64.StdEncoding.AppendDecode([]byte{}, coded)
	}
	text, err := strconv.Unquote(string(field))
	return append([]byte{}, text...), err
}
