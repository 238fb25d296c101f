package capxml

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

const maxEntries = 1000

// An Entry is an alert that a polled document holds, or else a link to one.
type Entry struct {
	Alert   *event.AlertMessage
	Err     error  // why an alert that it holds cannot be read
	Link    string // as written, and perhaps relative
	Version string // changes if what it links to does
}

type indexXML struct {
	Entries []entryXML `xml:"entry"`        // Atom
	Items   []entryXML `xml:"channel>item"` // RSS 2.0
}

type entryXML struct {
	ID         string    `xml:"id"`
	GUID       string    `xml:"guid"`
	Updated    string    `xml:"updated"`
	Published  string    `xml:"pubDate"`
	Links      []linkXML `xml:"link"`
	Enclosures []linkXML `xml:"enclosure"`
	Alert      *alertXML `xml:"content>alert"`
}

type linkXML struct {
	Href string `xml:"href,attr"`
	URL  string `xml:"url,attr"`
	Text string `xml:",chardata"`
	Rel  string `xml:"rel,attr"`
	Type string `xml:"type,attr"`
}

func (d *document) isIndex() bool { return d.root.Local == "feed" || d.root.Local == "rss" }

// Entries reads what a polled URL serves: one alert, or an Atom or RSS index.
func Entries(raw []byte) ([]Entry, error) {
	d, err := open(raw)
	if err != nil {
		return nil, err
	}
	if !d.isIndex() {
		alert, err := d.alert()
		if err != nil {
			return nil, err
		}
		return []Entry{{Alert: alert}}, nil
	}
	var index indexXML
	if err := d.decoder().Decode(&index); err != nil {
		return nil, fmt.Errorf("the index cannot be read: %w", err)
	}
	listed := slices.Concat(index.Entries, index.Items)
	if len(listed) > maxEntries {
		return nil, fmt.Errorf("the index is over the limit of %d entries: poll one for a smaller area", maxEntries)
	}
	entries := make([]Entry, len(listed))
	for i, e := range listed {
		if e.Alert != nil {
			entries[i].Alert, entries[i].Err = e.Alert.message()
		} else {
			entries[i] = Entry{Link: e.link(), Version: cmp.Or(e.ID, e.GUID) + " " + cmp.Or(e.Updated, e.Published)}
		}
	}
	return entries, nil
}

// link prefers one that is said to be CAP to the entry's main one, which may be a
// page for people.
func (e entryXML) link() (main string) {
	for _, link := range append(e.Links, e.Enclosures...) {
		target := strings.TrimSpace(cmp.Or(link.Href, link.URL, link.Text))
		if strings.HasPrefix(link.Type, MediaType) || strings.Contains(link.Type, "common-alerting-protocol") {
			return target
		}
		if link.URL == "" && (link.Rel == "" || link.Rel == "alternate") {
			main = cmp.Or(main, target)
		}
	}
	return main
}
