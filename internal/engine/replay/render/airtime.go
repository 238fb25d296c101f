package render

import (
	"fmt"

	"github.com/tocsin-mesh/tocsin/internal/engine/replay"
)

const aboutAirtime = "An estimate, old -> new: each packet is sent alone and arrives, and none is withdrawn while it waits."

// An airtimeRow is one traffic class, with each figure under both policies.
type airtimeRow struct {
	Class, Packets, Shed, Seconds, MeanDelay, LongestDelay string
}

func airtimeRows(classes []replay.ClassAirtime) (rows []airtimeRow) {
	counts := func(before, after int) string { return number(before) + " -> " + number(after) }
	seconds := func(before, after float64) string { return fmt.Sprintf("%.1f -> %.1f s", before, after) }
	for _, c := range classes {
		rows = append(rows, airtimeRow{
			Class: printable(c.Class), Packets: counts(c.Old.Packets, c.New.Packets), Shed: counts(c.Old.Shed, c.New.Shed),
			Seconds:   seconds(c.Old.Seconds, c.New.Seconds),
			MeanDelay: seconds(c.Old.MeanDelay, c.New.MeanDelay), LongestDelay: seconds(c.Old.LongestDelay, c.New.LongestDelay),
		})
	}
	return rows
}

// AboutAirtime says how far the figures can be trusted.
func (*view) AboutAirtime() string { return aboutAirtime }

func (s *sheet) airtime(rows []airtimeRow) {
	if len(rows) == 0 {
		return
	}
	s.heading("Airtime and queueing delay")
	s.put("", aboutAirtime)
	for _, row := range rows {
		s.put("", row.Class)
		s.put("  Airtime: ", fmt.Sprintf("%s; packets %s; shed %s", row.Seconds, row.Packets, row.Shed))
		s.put("  Delay:   ", fmt.Sprintf("mean %s; longest %s", row.MeanDelay, row.LongestDelay))
	}
}
