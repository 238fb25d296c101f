package wasm

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/tetratelabs/wazero"
)

// cachedModules is how many modules' code stays on disk. A Go plugin's is tens
// of megabytes, and each rebuild that is installed is a new module.
const cachedModules = 16

var digestPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

// openCache returns the cache of one module, or nil if there can be none. Each
// module has a folder, so that its code can be thrown away alone.
func (c *compiler) openCache(digest string) wazero.CompilationCache {
	if c.cacheDir == "" {
		return nil
	}
	dir := filepath.Join(c.cacheDir, digest)
	cache, err := wazero.NewCompilationCacheWithDir(dir)
	if err != nil {
		c.log.Warn("the plugin cache is unusable, so plugins will load slowly", "error", err)
		return nil
	}
	now := time.Now()
	_ = os.Chtimes(dir, now, now) // at worst it is pruned early
	c.prune(digest)
	return cache
}

// prune evicts the modules that were loaded longest ago, but never keep.
func (c *compiler) prune(keep string) {
	entries, _ := os.ReadDir(c.cacheDir)
	var others []os.FileInfo
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && entry.Name() != keep && digestPattern.MatchString(entry.Name()) {
			others = append(others, info)
		}
	}
	slices.SortFunc(others, func(a, b os.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, info := range others[min(len(others), cachedModules-1):] {
		c.evict(info.Name())
	}
}

func (c *compiler) evict(digest string) {
	_ = os.RemoveAll(filepath.Join(c.cacheDir, digest)) // what stays only takes room
}

// UserCacheDir is the CacheDir of a command that has no gateway folder. It is
// empty if the user has no cache.
func UserCacheDir() string {
	cache, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(cache, "tocsin", "wasm")
}
