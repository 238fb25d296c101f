// Package site puts the console's parts together into all that a gateway
// serves on the network. It adds no behaviour of its own.
package site

import (
	"path/filepath"
	"slices"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/accounts"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/alerts"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/atlas"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/board"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/drills"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/editor"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/field"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/media"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/mesh"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/metrics"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/observe"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/review"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/sims"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/web"
	"github.com/tocsin-mesh/tocsin/internal/engine/fireline"
)

// Assemble joins a gateway that is open, and does not run yet, to the hub that
// it was opened with. The caller adds what its user chose, and serves the result
// with console.Network.
func Assemble(g *engine.Gateway, folder engine.Folder, book *access.Book, hub *fireline.Hub) console.Config {
	hub.Reserved = book.Knows
	hub.Attach(g)
	return console.Config{
		Gateway: g,
		Book:    book,
		Pages:   web.Pages(),
		LAN:     hub,
		Routes: slices.Concat(
			board.Routes(g),
			field.Routes(g),
			atlas.Routes(g, filepath.Join(string(folder), "map")),
			alerts.Routes(g),
			drills.Routes(g),
			media.Routes(g),
			mesh.Routes(g),
			observe.Routes(g),
			sims.Routes(g),
			editor.Routes(g, folder),
			review.Routes(g),
			accounts.Routes(g, book),
			metrics.Routes(g),
		),
	}
}
