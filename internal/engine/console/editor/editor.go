// Package editor is the console's way to change the policy: to check, try and
// apply a draft, and to go back. The browser holds the draft and sends it whole
// with each request. Nothing in a draft may make the gateway read its own disk
// or environment, and nothing here changes dispatch but apply and rollback.
package editor

import (
	"net/http"
	"sync"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/access"
	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
)

// Limits on a request, in bytes of JSON.
const (
	maxDraft  = 8 << 20
	maxUpload = 44 << 20 // a file of 32 MiB in base64
)

type editor struct {
	gateway *engine.Gateway
	folder  engine.Folder
	uploads uploads

	// Heavy work goes one at a time, to leave a processor for dispatch.
	replaying, reading sync.Mutex
	changing           sync.Mutex // so that the folder sees changes in their order
}

// Routes are the editor's routes, all of them for admins only.
func Routes(g *engine.Gateway, folder engine.Folder) []api.Route {
	e := &editor{gateway: g, folder: folder, uploads: uploads{limit: maxUploadsBytes}}
	onDraft := func(name, summary string, handler api.Handler) api.Route {
		return api.Route{Pattern: "POST /api/v1/policy/draft/" + name, Summary: summary, MaxBody: maxDraft, Handler: handler}
	}
	routes := []api.Route{
		{
			Pattern: "GET /api/v1/policy/files", Summary: "The files of a revision, and the built-in defaults", Handler: api.Get(e.files),
			Query: []api.Parameter{{Name: "revision", Description: "The start of its hash; by default the live one"}},
		},
		{
			Pattern: "GET /api/v1/policy/diff", Summary: "How two revisions differ", Handler: api.Get(e.diffRevisions),
			Query: []api.Parameter{
				{Name: "from", Description: "The start of a revision's hash; by default the live one"},
				{Name: "to", Description: "Likewise"},
			},
		},
		{Pattern: "POST /api/v1/policy/format", Summary: "Tidy the layout of one file", MaxBody: maxDraft, Handler: api.JSON(format)},
		onDraft("check", "Find every mistake in a draft", api.JSON(e.check)),
		onDraft("fences", "A draft's fences as GeoJSON", api.JSON(e.fences)),
		onDraft("explain", "Who would be paged for a call under a draft, and why", api.JSON(e.explain)),
		onDraft("test", "Run a draft's tests", api.JSON(e.test)),
		onDraft("dry-run", "Replay the gateway's log under the live policy and a draft", api.JSON(e.dryRun)),
		onDraft("diff", "How a draft differs from its base", api.JSON(e.diffDraft)),
		onDraft("add-fence", "Write a geofence block, and return the file that has it", api.JSON(e.addFence)),
		onDraft("add-plugin", "Write the block of an uploaded plugin, and return the file that has it", api.JSON(e.addPlugin)),
		onDraft("apply", "Check, test and dry-run a draft, then make it live", api.JSON(e.apply)),
		{Pattern: "POST /api/v1/policy/rollback", Summary: "Make an earlier revision live again", Handler: api.JSON(e.rollback)},
		{Pattern: "POST /api/v1/policy/uploads/gis", Summary: "Read a map file, and keep it for a draft", MaxBody: maxUpload, Handler: api.JSON(e.uploadLayer)},
		{Pattern: "POST /api/v1/policy/uploads/plugin", Summary: "See what a plugin asks for, and keep it for a draft", MaxBody: maxUpload, Handler: api.JSON(e.uploadPlugin)},
	}
	for i := range routes {
		routes[i].For = access.Admins
	}
	return routes
}

func busy(work string) error {
	return api.Errorf(http.StatusTooManyRequests, "the gateway is busy with another %s: try again in a moment", work)
}
