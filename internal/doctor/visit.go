package doctor

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/tocsin-mesh/tocsin/internal/engine"
	"github.com/tocsin-mesh/tocsin/internal/engine/radiotext"
	"github.com/tocsin-mesh/tocsin/internal/engine/spool"
	"github.com/tocsin-mesh/tocsin/internal/hal"
	"github.com/tocsin-mesh/tocsin/internal/hal/meshtastic"
)

// A Visit is a command's own connection to a radio, which only an idle gateway leaves room for.
type Visit struct {
	meshtastic.Visit
	Err error

	name    string
	folder  engine.Folder
	untried bool  // for want of a spool
	unkept  error // why some packet is not in the spool
}

// VisitRadio connects to a radio, and keeps what waited in it for the folder's
// next run. If that cannot be done, it leaves the radio alone.
func VisitRadio(ctx context.Context, radio *meshtastic.Client, folder engine.Folder, clock hal.Clock) Visit {
	v := Visit{name: radio.Name(), folder: folder}
	kept, err := spool.Append(folder.Spool())
	if err != nil {
		v.untried = true
		v.Err = fmt.Errorf("the radio was left alone, since the texts that wait in it could not be kept for the gateway (%w)", err)
		return v
	}
	defer kept.Close() // each packet is on the disk already
	v.Visit, v.Err = radio.Visit(ctx, func(packet hal.Event) {
		if err := kept.Keep(v.name, packet, clock.Read()); err != nil {
			v.unkept = err
		}
	})
	return v
}

// Texts reports what the radio handed over. None of it has paged anybody yet, so
// whoever made the visit must be shown it.
func (v Visit) Texts() (findings []Finding) {
	remedy := fmt.Sprintf("Start the gateway in %s, which will act on it. Until then nobody is paged", v.folder)
	if v.unkept != nil {
		remedy = fmt.Sprintf("It may not have been kept for the gateway (%v). If it may be a call for help, answer it yourself", v.unkept)
	}
	for _, text := range v.Taken {
		findings = append(findings, v.weigh(text).mend("%s", remedy).about(text.From.String()))
	}
	return findings
}

func (v Visit) weigh(text hal.Text) Finding {
	from := text.From.String()
	if i := slices.IndexFunc(v.Nodes, func(n hal.KnownNode) bool { return n.Node == text.From }); i >= 0 {
		from = strings.TrimSpace(radiotext.Inert(v.Nodes[i].LongName) + " (" + from + ")")
	}
	words := radiotext.Quote(text.Body)
	if words == "" {
		words = "it could not be read"
	}
	if text.Direct || radiotext.Bang(text.Body, radiotext.Words(text.Body)) {
		return Texts.fault("A text for the gateway from %s came while none was listening: %s", from, words)
	}
	return Texts.warn("A text on the channel from %s came while no gateway was listening: %s", from, words)
}
