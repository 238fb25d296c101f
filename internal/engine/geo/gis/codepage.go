package gis

import (
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// languageDrivers are the code pages that a .dbf can name in its header. 0x57,
// "this computer's own", is missing because it says nothing.
var languageDrivers = map[byte]string{
	0x01: "437", 0x02: "850", 0x03: "1252", 0x13: "932", 0x1b: "437", 0x26: "866",
	0x4d: "936", 0x4e: "949", 0x4f: "950", 0x50: "874", 0x58: "1252", 0x59: "1252",
	0x64: "852", 0x65: "866", 0x66: "865", 0x78: "950", 0x79: "949", 0x7a: "936",
	0x7b: "932", 0x7c: "874", 0x7d: "1255", 0x7e: "1256",
	0xc8: "1250", 0xc9: "1251", 0xca: "1254", 0xcb: "1253", 0xcc: "1257",
}

var eastAsianPages = map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5"}

// codePage finds an encoding by its name or by ESRI's number for it. It gives
// nil for one that is unknown, and for Unicode, which textfile tells by content.
func codePage(name string) encoding.Encoding {
	name = strings.ToLower(name)
	if strings.HasPrefix(name, "utf") {
		return nil
	}
	number := strings.TrimLeft(name, "abcdefghijklmnopqrstuvwxyz -_")
	labels := []string{name, eastAsianPages[number], "windows-" + number, "ibm" + number}
	if part, ok := strings.CutPrefix(number, "8859"); ok {
		labels = append(labels, "iso-8859-"+strings.TrimLeft(part, "-_"))
	}
	for _, label := range labels {
		if page, err := htmlindex.Get(label); err == nil {
			return page
		}
		if page, err := ianaindex.IANA.Encoding(label); err == nil && page != nil {
			return page
		}
	}
	return nil
}
