package store

import (
	"encoding/binary"
	"errors"
	"io"
	"os"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// Version 2 of bbolt's layout, as far as its list of free pages. bbolt believes
// that list blindly, and offers no way to read it.
const (
	pageHeader     = 16 // id (8 bytes), flags (2), count (2), overflow (4)
	metaFreelistAt = pageHeader + 32
	freelistFlag   = 0x10
	longCount      = 0xffff // the count is then the first element
)

// A boltFile is a database and the file under it.
type boltFile struct {
	db       *bolt.DB
	raw      *os.File
	pageSize int64
}

// openBolt never creates a file, nor takes an empty one for a new database.
func openBolt(path string, options bolt.Options) (*boltFile, error) {
	if info, err := os.Stat(path); err != nil {
		return nil, err
	} else if info.Size() == 0 {
		return nil, Damaged("the file is empty")
	}
	f := &boltFile{}
	options.OpenFile = func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
		f.raw, err = os.OpenFile(name, flag&^os.O_CREATE, mode)
		return f.raw, err
	}
	err := guard(func() (err error) {
		if f.db, err = bolt.Open(path, 0o600, &options); err == nil {
			f.pageSize = int64(f.db.Info().PageSize)
		}
		return err
	})
	switch {
	case err == nil:
		return f, nil
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, ErrLocked
	case errors.Is(err, ErrDamaged), errors.As(err, new(syscall.Errno)): // the system's refusal says nothing of the file
		return nil, err
	}
	return nil, Damaged(err.Error())
}

// checkFile opens a file to read, and checks what a writer would rely on and then more.
func checkFile(path string, patience time.Duration, more func(*bolt.Tx) error) error {
	f, err := openBolt(path, bolt.Options{Timeout: patience, ReadOnly: true})
	if err != nil {
		return err
	}
	defer f.db.Close()
	return guard(func() error {
		return f.db.View(func(tx *bolt.Tx) error {
			if info, err := f.raw.Stat(); err == nil && info.Size() < tx.Size() {
				return Damaged("the file was cut short")
			}
			if err := more(tx); err != nil {
				return err
			}
			_, err := f.freePages(tx)
			return err
		})
	})
}

// Check reads the whole of a bbolt file that nobody has open. It suits a small one.
func Check(path string) error {
	return checkFile(path, time.Millisecond, func(tx *bolt.Tx) error {
		return tx.ForEach(func(_ []byte, b *bolt.Bucket) error {
			return b.ForEach(func(key, value []byte) error {
				_ = rowSum(key, value) // for the fault, if they lie outside the file
				return nil
			})
		})
	})
}

func (f *boltFile) readAt(into []byte, offset int64) error {
	_, err := f.raw.ReadAt(into, offset)
	if errors.Is(err, io.EOF) {
		return Damaged("the file was cut short")
	}
	return err
}

// freelist checks the head of the list of free pages, and says where its elements are.
func (f *boltFile) freelist(tx *bolt.Tx) (offset, count int64, err error) {
	last, order := int64(tx.ID()), binary.NativeEndian
	if tx.Writable() {
		last--
	}
	var head [pageHeader + 8]byte
	if err := f.readAt(head[:8], last%2*f.pageSize+metaFreelistAt); err != nil {
		return 0, 0, err
	}
	broken, pages := Damaged("its list of free pages is broken"), uint64(tx.Size()/f.pageSize)
	id := order.Uint64(head[:])
	if id >= pages {
		return 0, 0, broken
	}
	start := int64(id) * f.pageSize
	if err := f.readAt(head[:], start); err != nil {
		return 0, 0, err
	}
	offset, listed, length := start+pageHeader, uint64(order.Uint16(head[10:])), uint64(order.Uint32(head[12:]))+1
	if listed == longCount {
		offset, listed = offset+8, order.Uint64(head[pageHeader:])
	}
	if order.Uint64(head[:]) != id || order.Uint16(head[8:]) != freelistFlag || id+length > pages || listed > length*uint64(f.pageSize)/8 {
		return 0, 0, broken
	}
	return offset, int64(listed), nil
}

// freePages lists the pages that hold nothing as of a transaction.
func (f *boltFile) freePages(tx *bolt.Tx) ([]int64, error) {
	offset, count, err := f.freelist(tx)
	if err != nil {
		return nil, err
	}
	list := make([]byte, 8*count)
	if err := f.readAt(list, offset); err != nil {
		return nil, err
	}
	pages, previous := make([]int64, count), int64(1)
	for i := range pages {
		pages[i] = int64(binary.NativeEndian.Uint64(list[8*i:]))
		if pages[i] <= previous || pages[i] >= tx.Size()/f.pageSize {
			return nil, Damaged("its list of free pages is broken")
		}
		previous = pages[i]
	}
	return pages, nil
}
