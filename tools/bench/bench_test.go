package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestEachFigureIsJudgedOrSaidToBeMissing(t *testing.T) {
	b := benchmark{figures: []figure{{"Near", "x", atMost(3)}, {"Large", "MB", under(150)}, {"Quick", "ms", noTarget}, {"Gone", "y", atLeast(5)}}}
	const output = "BenchmarkIt\nBenchmarkIt-2 \t 200\t 3.000 x\t 150.4 MB\t 1.234 ms\nPASS\n"
	rows := b.rows(output, nil)
	b.figures = b.figures[:1]
	rows = append(rows, b.rows("--- SKIP: BenchmarkIt\n", nil)...)
	rows = append(rows, b.rows(output, errors.New("exit status 1"))...)

	var table strings.Builder
	if err := printTable(&table, rows); err != nil {
		t.Fatal(err)
	}
	const want = "FIGURE MEASURED TARGET MET Near 3 at most 3 yes Large 150 under 150 NO Quick 1.23 Gone - at least 5 NOT MEASURED " +
		"Near - at most 3 skipped Near - at most 3 FAILED Targets met: 1. Missed: 1. Figures not measured: 3."
	if strings.Join(strings.Fields(table.String()), " ") != want {
		t.Error(table.String())
	}
}

func TestEveryHeadlineNamesABenchmarkThatExists(t *testing.T) {
	for _, b := range headlines {
		files, _ := filepath.Glob(filepath.Join("../..", b.dir, "*_test.go"))
		var source strings.Builder
		for _, file := range files {
			content, _ := os.ReadFile(file)
			source.Write(content)
		}
		if name, _, _ := strings.Cut(b.name, "/"); !strings.Contains(source.String(), "func Benchmark"+name+"(") {
			t.Errorf("%s has no Benchmark%s", b.dir, name)
		}
	}
}

func FuzzMetrics(f *testing.F) {
	f.Add("BenchmarkIt-2 1 2.5 MB 7")
	f.Fuzz(func(t *testing.T, output string) {
		for unit := range metrics(output) {
			if !strings.Contains(output, unit) {
				t.Errorf("%q is invented", unit)
			}
		}
	})
}
