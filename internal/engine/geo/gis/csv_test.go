package gis

import "testing"

func TestAddressListsAreReadHoweverTheyWereSaved(t *testing.T) {
	for _, file := range []string{
		"name,lat,lon\n\"1 Elm, rear\",40.25,-74.5\n",
		"\ufeffAddresses 2026\r\n\r\nName;Latitude;Longitude\r\n1 Elm, rear;40,25;-74,5\r\n;;\r\n",
		"LONG\tNAME\tNOTE\tLAT\n-74.5\t1 Elm, rear\t\t40.25",
		"X,Y,name,GPS_Lat,GPS_Lon,main\n419000,505000,\"1 Elm, rear\",40.25° N,74.5° W,6\" iron",
		"POINT_X, POINT_Y, name\n−74.5, 40.25, \"1 Elm, rear\",,",
	} {
		layer := read(t, file)
		name, _ := layer.Features[0].Property("name")
		if at := layer.Features[0].Points[0].String(); name != "1 Elm, rear" || at != "40.25000,-74.50000" || len(layer.Features) != 1 || layer.Warnings != nil {
			t.Errorf("%q: %v", file, layer)
		}
	}
}

const sampleCSV = `name,lat,lon
a,40.25,-74.5
b,,
c,0,0
d,40 15,-74 30
e,40,25,-74,5
f,40.25 E,74.5 N
Total,80.5,-149
`

func TestBadRowsAreNamed(t *testing.T) {
	expect(t, read(t, sampleCSV),
		"[lat:40.25 lon:-74.5 name:a] 40.25000,-74.50000.",
		"line 3, line 4: left out for having no position",
		"line 5, line 7: left out because the latitude or longitude is not a number",
		"line 6: left out for having more cells",
		"line 8: left out for being a row of totals")
}

func TestCSVRefusalsNameTheCause(t *testing.T) {
	refuses(t, map[string]string{
		`no columns named "latitude"`:       "name,street\na,b",
		"line 2: the coordinates look proj": "x,y\n419000,505000",
		"line 2: latitude and longitude":    "lat,lon\n-122.3,47.6",
		"line 3: a quote":                   "lat,lon,name\n1,2,a\n1,2,\"b\n1,2,c\n",
		`both "from_lat" and "to_lat"`:      "from_lat,from_lon,to_lat,to_lon\n1,2,3,4",
	})
}

func FuzzCSV(f *testing.F) { fuzzText(f, (*builder).readCSV, sampleCSV, "title\nx;y\n1,5;\"2,5\"") }
