package render

import (
	"crypto/sha256"
	_ "embed" // for the template and its style
	"encoding/base64"
	"html/template"
	"io"
	"sync"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

// maxListed keeps a printed report to a thickness that someone will read.
const maxListed = 200

var (
	//go:embed report.html
	reportHTML string
	//go:embed figures.html
	figuresHTML string
	//go:embed report.css
	reportCSS string
)

// The template is parsed on first use, so that a gateway never pays for it.
var layout = sync.OnceValue(func() *template.Template {
	t := template.New("report").Funcs(template.FuncMap{"number": number, "count": count})
	return template.Must(t.Parse(reportHTML + figuresHTML))
})

// A document is everything that the template shows.
type document struct {
	*view
	Chart     chart
	Map       atlas
	Style     template.CSS
	StyleHash string // lets the content security policy allow Style and nothing else
}

// HTML writes the report as one printable file that runs no script and makes no request.
func HTML(w io.Writer, r *replay.Report) error {
	v := newView(r, maxListed)
	hash := sha256.Sum256([]byte(reportCSS))
	return layout().Execute(w, document{
		view:      v,
		Chart:     newChart(v.Load),
		Map:       newAtlas(r),
		Style:     template.CSS(reportCSS),
		StyleHash: base64.StdEncoding.EncodeToString(hash[:]),
	})
}
