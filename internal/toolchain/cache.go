package toolchain

import (
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/tocsin-mesh/tocsin/internal/durable"
)

// Modules are kept gzipped, in the binary and in the cache. The checksum that
// comes with that tells a damaged file from a good one.
const packedSuffix = ".wasm.gz"

// Pack writes a module in the form that a binary embeds. A reader of the file sees
// all of it or none, even if another process writes it too.
func Pack(file string, module []byte) error {
	if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
		return err
	}
	return durable.Replace(file, func(w io.Writer) error {
		packer := gzip.NewWriter(w)
		_, err := packer.Write(module)
		return errors.Join(err, packer.Close())
	})
}

func unpack(packed io.Reader) ([]byte, error) {
	unpacker, err := gzip.NewReader(packed)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(unpacker)
}

func cacheFile(key string) (string, error) {
	dir, err := os.UserCacheDir()
	return filepath.Join(dir, "tocsin", "plugins", key+packedSuffix), err
}

func load(key string) ([]byte, error) {
	file, err := cacheFile(key)
	if err != nil {
		return nil, err
	}
	packed, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer packed.Close()
	return unpack(packed)
}

func save(key string, module []byte) error {
	file, err := cacheFile(key)
	if err != nil {
		return err
	}
	return Pack(file, module)
}

// hasGoCache reports whether the go command will be able to write its build cache.
// A service often has no home, or one that is read-only.
func hasGoCache() bool {
	dir := os.Getenv("GOCACHE")
	if user, err := os.UserCacheDir(); dir == "" && err == nil {
		dir = filepath.Join(user, "go-build")
	}
	if !filepath.IsAbs(dir) || os.MkdirAll(dir, 0o755) != nil {
		return false
	}
	probe, err := os.MkdirTemp(dir, "probe-")
	return err == nil && os.Remove(probe) == nil
}
