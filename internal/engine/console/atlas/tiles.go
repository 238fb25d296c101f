package atlas

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"slices"
	"strconv"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

const (
	tileFolder   = "tiles"
	maxTileLevel = 22
	maxTileBytes = 4 << 20
)

// tileFormats are tried in order.
var tileFormats = []struct{ ending, contentType string }{
	{"png", "image/png"}, {"jpg", "image/jpeg"}, {"jpeg", "image/jpeg"}, {"webp", "image/webp"},
}

// Tiles says at which zoom levels there are tiles.
type Tiles struct {
	Levels []int `json:"levels"` // ascending
}

func surveyTiles(folder fs.FS) (*Tiles, error) {
	entries, err := fs.ReadDir(folder, tileFolder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var levels []int
	for _, entry := range entries {
		if level, ok := below(maxTileLevel+1, entry.Name()); ok {
			levels = append(levels, level)
		}
	}
	if len(levels) == 0 {
		return nil, errors.New("there is no folder named for a zoom level: lay the files out as tiles/z/x/y.png")
	}
	slices.Sort(levels)
	return &Tiles{Levels: levels}, nil
}

// below reads a whole number under a limit, spelt in the one plain way.
func below(limit int, text string) (int, bool) {
	n, err := strconv.Atoi(text)
	return n, err == nil && n >= 0 && n < limit && text == strconv.Itoa(n)
}

// tileName is a tile's path without its ending.
func tileName(z, x, y string) (string, bool) {
	level, ok := below(maxTileLevel+1, z)
	if !ok {
		return "", false
	}
	column, columnOK := below(1<<level, x)
	row, rowOK := below(1<<level, y)
	return fmt.Sprintf("%s/%d/%d/%d", tileFolder, level, column, row), columnOK && rowOK
}

// serveTile does not count a missing tile as an error: every set has an edge.
func (a *atlas) serveTile(w http.ResponseWriter, r *http.Request) {
	name, ok := tileName(r.PathValue("z"), r.PathValue("x"), r.PathValue("y"))
	if !ok {
		api.Fail(w, api.Errorf(http.StatusBadRequest, "there is no such tile: z runs from 0 to %d, and x and y from 0 to 2^z-1", maxTileLevel))
		return
	}
	image, contentType, err := readTile(a.dir, name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		w.WriteHeader(http.StatusNoContent)
	case err != nil:
		api.Fail(w, fmt.Errorf("%s cannot be read: %w", name, cause(err)))
	default:
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("Cache-Control", "private, max-age=3600")
		_, _ = w.Write(image) // a client that has gone needs no answer
	}
}

func readTile(dir, name string) (image []byte, contentType string, err error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, "", err
	}
	defer root.Close()
	for _, format := range tileFormats {
		if image, err := readFile(root.FS(), name+"."+format.ending, maxTileBytes); !errors.Is(err, fs.ErrNotExist) {
			return image, format.contentType, err
		}
	}
	return nil, "", fs.ErrNotExist
}
