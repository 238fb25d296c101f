// Package web holds the console's pages. They are the same for everyone and hold
// no data, so they need no sign-in: all that they show comes from the API.
package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"net/http"
	"path"
	"strings"
	"time"
)

//go:embed static
var static embed.FS

// contentTypes does not depend on the machine's own table, since a browser
// refuses a module that comes under the wrong type.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".svg":  "image/svg+xml",
}

// Pages serves /, /sw.js and /static/. A browser must revalidate each file, so
// that an upgrade never leaves it with half of each version.
func Pages() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := fileAt(r.URL.Path)
		content, err := static.ReadFile(name)
		if err != nil {
			http.NotFound(w, r)
			return
		}
		sum := sha256.Sum256(content)
		w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sum[:12]))
		w.Header().Set("Cache-Control", "no-cache")
		w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	})
}

func fileAt(urlPath string) string {
	switch urlPath {
	case "/":
		return "static/index.html"
	case "/sw.js": // a service worker controls only the pages under its own path
		return "static/sw.js"
	default:
		return strings.TrimPrefix(urlPath, "/")
	}
}
