package phrase

import (
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/adochaos/adochaos/internal/history"
)

func TestPhrases(t *testing.T) {
	for _, c := range [][2]string{
		{Line("a\x1b[2J\r\n\u009b\u202e\xffé"), `a\x1b[2J\r\n\u009b\u202e\xffé`},
		{Text("a\n\tb\r"), "a\n    b\\r"},
		{Clip("ééééé", 4), "ééé…"},
		{Clip("éééé", 4), "éééé"},
		{Number(-123456), "-123,456"},
		{Count(1000, "run"), "1,000 runs"},
		{Value(history.List(history.Int(1), history.List(history.Value{}, history.String("nil")))), `[1 [nil "nil"]]`},
		{
			Event(&history.Event{Op: history.Add, Round: history.NewRound(2, 1), Value: "x", Parent: history.Root(), Voters: []history.Node{"a", "b"}}),
			`add [2,1] = "x" on the root by a, b`,
		},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestCallsPairLinesInAnyOrderAndKeepHalves(t *testing.T) {
	var got []string
	for _, c := range Calls([]history.Op{
		{Index: 3, Type: history.OK, Process: 1, F: history.Read, Value: history.Int(7), Node: "n2"},
		{Index: 1, Type: history.Invoke, Process: 1, F: history.Read},
		{Index: 2, Type: history.Invoke, Process: 2, F: history.Write, Value: history.Int(8)},
		{Index: 5, Type: history.Fail, Process: 1, F: history.Read, Error: "busy"},
	}) {
		got = append(got, c.String())
	}
	want := []string{"#1, process 1: read 7, ok at n2", "#2, process 2: write 8, no answer", "#5, process 1: read nil, fail: busy"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func FuzzLine(f *testing.F) {
	f.Add("\x1b]0;title\a\u2028\ufffe\xc2")
	f.Fuzz(func(t *testing.T, s string) {
		safe := Line(s)
		if !utf8.ValidString(safe) || strings.ContainsFunc(safe, unicode.IsControl) || Line(safe) != safe {
			t.Errorf("Line(%q) = %q", s, safe)
		}
	})
}
