package review

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"regexp"
	"strconv"
	"strings"
)

// csvHead starts with a byte order mark, without which Excel does not read UTF-8.
const csvHead = "\ufeffseq,time,utc_offset,type,incident,node,name,by,latitude,longitude,summary\r\n"

// formula finds where a spreadsheet could start to calculate: at the start of a
// cell, or after what some of them take for the end of one.
var formula = regexp.MustCompile(`(^|[;\t\r\n])([\s\p{Z}\x00"]*[-=+@－＝＋＠])`)

// inert puts an apostrophe before what would be a formula. The "!" of a node id starts none.
func inert(text string) string { return formula.ReplaceAllString(text, "$1'$2") }

// coordinate is the one cell that may start with a minus sign, since it can only be a number.
func coordinate(degrees *float64) string {
	if degrees == nil {
		return ""
	}
	return strconv.FormatFloat(*degrees, 'f', -1, 64)
}

func writeCSV(out *bytes.Buffer, l line, n narrator) {
	e, about := n.entry(l), decode[subjects](l)
	var incident, node string
	if e.Incident != 0 {
		incident = strconv.Itoa(e.Incident)
	}
	if about.Sender != 0 {
		node = about.Sender.String()
	} else if strings.HasPrefix(about.To, "!") {
		node = about.To
	}
	rows := csv.NewWriter(out)
	rows.UseCRLF = true
	_ = rows.WriteAll([][]string{{ // a buffer takes everything
		strconv.FormatUint(e.Seq, 10), e.Time.Format("2006-01-02 15:04:05"), e.Time.Format("UTC-07:00"), inert(e.Type), incident,
		inert(node), inert(about.Phone), inert(cmp.Or(about.By, about.Responder)),
		coordinate(about.Lat), coordinate(about.Lon), inert(e.Summary),
	}})
}
