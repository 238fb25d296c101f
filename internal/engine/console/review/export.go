package review

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// writePatience is how long a client may take over each piece of an export.
const writePatience = time.Minute

// A format is a way to write an export.
type format struct {
	ending      string
	contentType string
	head        string
	write       func(*bytes.Buffer, line, narrator)
}

var (
	asCSV   = format{"csv", "text/csv; charset=utf-8", csvHead, writeCSV}
	asJSONL = format{"jsonl", "application/x-ndjson", "", writeJSONL}
)

func writeJSONL(out *bytes.Buffer, l line, _ narrator) {
	out.Write(l)
	out.WriteByte('\n')
}

func (d *desk) exportRoute(as format, summary string) api.Route {
	serve := func(w http.ResponseWriter, r *http.Request) {
		if err := d.export(w, r, as); err != nil {
			api.Fail(w, err)
		}
	}
	return route("GET /api/v1/audit/export."+as.ending, summary, filterParameters, api.Raw(as.contentType, serve))
}

// export sends nothing until the log says who asked. It returns an error only before that.
func (d *desk) export(w http.ResponseWriter, r *http.Request, as format) error {
	n := narrator{zone: d.livePolicy().Town.Zone}
	f, err := parseFilter(r.URL.Query(), n.zone)
	if err != nil {
		return badRequest(err)
	}
	note := event.Order{Verb: event.OrderNote, By: api.Caller(r).Name, Name: "audit export", Words: describeExport(r, as)}
	if _, err := d.gateway.Order(note); err != nil {
		return err
	}
	s := newScan(r.Context(), d.gateway)
	if s.err != nil {
		return s.err
	}
	w.Header().Set("Content-Type", as.contentType)
	w.Header().Set("Content-Disposition", `attachment; filename="tocsin-audit.`+as.ending+`"`)
	if d.stream(w, s, f, as, n) != nil {
		panic(http.ErrAbortHandler) // or a file that was cut short would pass for a whole one
	}
	return nil
}

func describeExport(r *http.Request, as format) string {
	terms := []string{as.ending}
	for _, p := range filterParameters {
		if value := r.URL.Query().Get(p.Name); value != "" {
			terms = append(terms, fmt.Sprintf("%s=%q", p.Name, value))
		}
	}
	return strings.Join(terms, " ")
}

// stream holds the turn while it reads a piece and not while it writes one, so
// a slow client delays nobody else.
func (d *desk) stream(w http.ResponseWriter, s *scan, f filter, as format, n narrator) error {
	piece := bytes.NewBufferString(as.head)
	var opening, last line
	var written uint64
	for first := s.start; first <= s.end && s.err == nil; first += chunk {
		err := d.turn.do(s.ctx, func() {
			for _, l := range s.readAll(first, min(first+chunk-1, s.end)) {
				if !f.matches(l) {
					continue
				}
				if last, written = l, written+1; opening == nil {
					opening = l
				}
				as.write(piece, l, n)
			}
		})
		if err != nil {
			return err
		}
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writePatience)) // else the server's own stands
		if _, err := piece.WriteTo(w); err != nil {
			return err
		}
	}
	if s.err == nil && as.ending == asJSONL.ending && written == s.end-s.start+1 {
		return d.gateway.EndExport(w, opening, last) // it is the whole log, and so can be verified
	}
	return s.err
}
