package gis

import (
	"strings"
	"testing"
)

func TestMatchForgivesSpellingAndExplainsAMiss(t *testing.T) {
	layer := read(t, `id,NAME,COUNTY,ENGINE,WARD,MUNICIPALI,lat,lon
a,Lawrence township,Mercer,4.0,04,x,1,1
b,Lawrence township,Cumberland,10,4,x,1,1
c,Ewing,Mercer,2,07,x,1,1`)
	for conditions, want := range map[string]string{
		"":                               "abc",
		"name= lawrence TOWNSHIP ;lat=1": "ab",
		"name=Ewing;county=mercer":       "c",
		"engine=4":                       "a",
		"engine=1":                       `no feature has engine = "1": the values are "2", "4.0", "10"`,
		"ward=4":                         "b",
		"ward=04":                        "a",
		"ward=7":                         "c",
		"name=Lawrence":                  `no feature has name = "Lawrence": did you mean "Lawrence township"?`,
		"name=Mercer":                    `no feature has name = "Mercer": did you mean COUNTY = "Mercer"?`,
		"county=Merser":                  `no feature has county = "Merser": did you mean "Mercer"?`,
		"municipality=x":                 `no feature has a property named "municipality": did you mean "MUNICIPALI"?`,
		"zone=1":                         `no feature has a property named "zone": the properties are "COUNTY", "ENGINE", "MUNICIPALI", "NAME", "WARD", "id", "lat", "lon"`,
		"name=Ewing;county=Cumberland":   `no feature has both county = "Cumberland" and name = "Ewing": those with county = "Cumberland" have name "Lawrence township"`,
	} {
		wanted := map[string]string{}
		for condition := range strings.SplitSeq(conditions, ";") {
			if name, value, ok := strings.Cut(condition, "="); ok {
				wanted[name] = value
			}
		}
		features, err := layer.Match(wanted)
		got := ""
		for _, f := range features {
			got += f.Properties["id"]
		}
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s:\n got %s\nwant %s", conditions, got, want)
		}
	}
}
