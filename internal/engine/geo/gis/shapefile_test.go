package gis

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func pack(order binary.ByteOrder, values ...any) string {
	var out strings.Builder
	for _, value := range values {
		if err := binary.Write(&out, order, value); err != nil {
			panic(err)
		}
	}
	return out.String()
}

func shpHeader(body string) string {
	return shpMark + pack(binary.BigEndian, [5]int32{}, int32(50+len(body)/2), [18]int32{}) + body
}

func shp(records ...string) string {
	body := ""
	for i, record := range records {
		body += pack(binary.BigEndian, int32(i+1), int32(len(record)/2)) + record
	}
	return shpHeader(body)
}

func shpPoint(x, y float64) string { return pack(binary.LittleEndian, int32(1), x, y) }

// shpPolygonZ has room for its heights after its rings.
func shpPolygonZ(rings ...[]xy) string {
	var starts []int32
	var all []xy
	for _, ring := range rings {
		starts, all = append(starts, int32(len(all))), append(all, ring...)
	}
	return pack(binary.LittleEndian, int32(15), [4]float64{}, int32(len(rings)), int32(len(all)), starts, all, make([]float64, 2+len(all)))
}

func clockwise(low, high float64) []xy {
	return []xy{{low, low}, {low, high}, {high, high}, {high, low}, {low, low}}
}

func anticlockwise(low, high float64) []xy {
	ring := clockwise(low, high)
	slices.Reverse(ring)
	return ring
}

// dbf has the columns NAME and N. A row is a deletion mark, 8 bytes of name and 12 of number.
func dbf(languageDriver byte, rows ...string) string {
	column := func(name string, kind, width byte) string {
		return name + strings.Repeat("\x00", 11-len(name)) + pack(binary.LittleEndian, kind, int32(0), width, [15]byte{})
	}
	out := pack(binary.LittleEndian, int32(3), int32(len(rows)), int16(97), int16(21), [17]byte{}, languageDriver, int16(0))
	out += column("NAME", 'C', 8) + column("N", 'N', 12) + "\r"
	for _, row := range rows {
		out += row + strings.Repeat(" ", 21-len(row))
	}
	return out
}

func TestShapefilesAreFoundHoweverTheyWereZipped(t *testing.T) {
	file := zipped(t, map[string]string{
		"GIS/Wells.SHP":            shp(shpPoint(1, 2), shpPoint(3, 4), "\x00\x00\x00\x00"),
		"GIS/wells.dbf":            dbf(0, " North    4.0000e+000", "*Gone", " Null"),
		"GIS/WELLS.prj":            geographicPrj,
		"__MACOSX/GIS/._Wells.SHP": "junk",
		`GIS\zones.shp`:            shp(shpPolygonZ(clockwise(1, 2))),
	})
	expect(t, read(t, file),
		"[N:4 NAME:North layer:Wells] 2.00000,1.00000.",
		"[layer:zones] polygon:5.",
		"Wells.SHP: feature 2: left out for being marked as deleted",
		"Wells.SHP: feature 3: left out for having no shape",
		"zones.shp: the shapefile: there is no .prj",
		"zones.shp: the shapefile: there is no .dbf")
}

func layerOf(t *testing.T, more map[string]string) string {
	files := map[string]string{"a.shp": shp(shpPoint(1, 2)), "a.dbf": dbf(0, ""), "a.prj": geographicPrj}
	for extension, content := range more {
		if files["a."+extension] = content; content == "" {
			delete(files, "a."+extension)
		}
	}
	return zipped(t, files)
}

func TestHolesGoToTheRingAroundThem(t *testing.T) {
	touching := []xy{{1, 1}, {3, 2}, {2, 3}, {1, 1}}
	for _, c := range []struct {
		rings [][]xy
		want  []string
	}{
		{[][]xy{touching, clockwise(20, 21), clockwise(1, 9)}, []string{"[N: NAME:] polygon:5-4 polygon:5."}},
		{[][]xy{clockwise(1, 9), clockwise(3, 7), anticlockwise(4, 6), anticlockwise(2, 8)}, []string{"[N: NAME:] polygon:5-5 polygon:5-5."}},
		{[][]xy{anticlockwise(1, 9), clockwise(2, 8)}, []string{"[N: NAME:] polygon:5-5."}},
		{[][]xy{clockwise(1, 2), anticlockwise(3, 4)}, []string{"[N: NAME:] polygon:5 polygon:5."}},
		{[][]xy{clockwise(1, 9), clockwise(2, 8)}, []string{"[N: NAME:] polygon:5 polygon:5.", "feature 1: a ring inside another"}},
	} {
		expect(t, read(t, layerOf(t, map[string]string{"shp": shp(shpPolygonZ(c.rings...))})), c.want...)
	}
}

func TestTheIndexSkipsShapesThatWereEditedAway(t *testing.T) {
	shx := shpHeader(pack(binary.BigEndian, int32(64), int32(10)))
	file := layerOf(t, map[string]string{"shp": shp(shpPoint(1, 2), shpPoint(3, 4)), "shx": shx})
	expect(t, read(t, file), "[N: NAME:] 4.00000,3.00000.")
}

func TestTableTextFollowsItsCodePage(t *testing.T) {
	for _, c := range []struct {
		cpg    string
		driver byte
		raw    string
		want   []string
	}{
		{"UTF-8\r\n", 0x03, "Peña", []string{"[N: NAME:Peña]"}},
		{"ANSI 1251", 0, "\xcc\xe8\xf0", []string{"[N: NAME:Мир]"}},
		{"88592", 0, "\xa3\xf3d\xbc", []string{"[N: NAME:Łódź]"}},
		{"", 0x02, "Pe\xa4a", []string{"[N: NAME:Peña]"}},
		{"", 0x57, "Peña", []string{"[N: NAME:Peña]"}},
		{"", 0, "Pe\xf1a", []string{"[N: NAME:Peña]", "the text is not UTF-8"}},
	} {
		expect(t, read(t, layerOf(t, map[string]string{"cpg": c.cpg, "dbf": dbf(c.driver, " "+c.raw)})), c.want...)
	}
	for driver, name := range languageDrivers {
		if codePage(name) == nil {
			t.Errorf("no code page %s for driver %#x", name, driver)
		}
	}
}

func TestShapefileRefusalsNameTheCause(t *testing.T) {
	refuses(t, map[string]string{
		"no .prj to name their":      layerOf(t, map[string]string{"shp": shp(shpPoint(419000, 505000)), "prj": ""}),
		"do not belong together":     layerOf(t, map[string]string{"dbf": dbf(0, "", "")}),
		"a.shp: the .shp is damaged": layerOf(t, map[string]string{"shp": shp(shpPoint(1, 2))[:120]}),
		"the .dbf is damaged":        layerOf(t, map[string]string{"dbf": dbf(0, "")[:100]}),
		`encoding "KLINGON"`:         layerOf(t, map[string]string{"cpg": "Klingon"}),
		"multipatch":                 layerOf(t, map[string]string{"shp": shp("\x1f\x00\x00\x00")}),
	})
}

func FuzzShapefile(f *testing.F) {
	f.Add([]byte(shp(shpPoint(1, 2), shpPolygonZ(clockwise(1, 9), anticlockwise(2, 8)))), []byte(shpHeader(pack(binary.BigEndian, int32(64), int32(10)))))
	f.Add([]byte(shp(shpPolygonZ(clockwise(1, 9), anticlockwise(2, 8)))), []byte{})
	f.Fuzz(func(t *testing.T, shp, shx []byte) {
		b := &builder{}
		usable(t, b, b.readShapefile(shapefile{shp: shp, shx: shx}))
	})
}

func FuzzDBF(f *testing.F) {
	f.Add([]byte(dbf(0xc9, " North    4.0000e+000", "*Gone")), "1252")
	f.Fuzz(func(t *testing.T, dbf []byte, cpg string) {
		rows, err := parseTable(dbf, cpg)
		for i := 0; err == nil && i < rows.count; i++ {
			if properties, _ := rows.row(i); len(properties) != len(rows.columns) || !utf8.ValidString(fmt.Sprint(properties)) {
				t.Errorf("row %d is %q", i, properties)
			}
		}
	})
}
