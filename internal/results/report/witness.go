package report

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

const (
	// neighbours is how many operations are shown before and after a blamed one.
	neighbours = 3
	// maxOverlapping bounds the further operations shown for being concurrent.
	maxOverlapping = 30
	maxBlamed      = 200
)

// witness is the operations that break a rule, among others on the same key.
type witness struct {
	Title string
	Key   string
	// Methods says that the rows are the calls that the operations made on their objects.
	Methods bool
	Rows    []witnessRow
}

type witnessRow struct {
	phrase.Call
	Blamed bool
	// Skipped counts the key's operations between this row and the one above.
	Skipped int
	// Left and Width place the bar, in percent. Its ends are spaced by their order
	// and not by the clock, since order is all that linearizability looks at.
	Left, Width float64
	Time        instant
}

// cites returns a test of whether a call is in a finding's evidence.
func cites(f results.Finding) func(phrase.Call) bool {
	lines := map[int]bool{}
	for i := range f.Ops {
		lines[f.Ops[i].Index] = true
	}
	return func(c phrase.Call) bool { return lines[c.First().Index] || lines[c.Last().Index] }
}

func newWitness(f results.Finding, all []phrase.Call) witness {
	w, isBlamed := witness{Title: f.Title()}, cites(f)
	calls := all
	if f.Key != nil {
		w.Key, calls = phrase.Value(*f.Key), nil
		for _, c := range all {
			if isBlamed(c) || onKey(c.First(), *f.Key) {
				calls = append(calls, c)
			}
		}
	}
	if !slices.ContainsFunc(calls, isBlamed) {
		calls = phrase.Calls(f.Ops)
	}
	var blamed []int
	for i, c := range calls {
		if isBlamed(c) {
			blamed = append(blamed, i)
		}
	}
	w.show(calls, surround(calls, blamed[max(len(blamed)-maxBlamed, 0):]), isBlamed)
	return w
}

// show gives a row to the calls at some places, which must be in order.
func (w *witness) show(calls []phrase.Call, places []int, isBlamed func(phrase.Call) bool) {
	previous := -1
	for _, i := range places {
		row := witnessRow{Call: calls[i], Blamed: isBlamed(calls[i]), Time: micros(calls[i].First().Time)}
		if previous >= 0 {
			row.Skipped = i - previous - 1
		}
		w.Rows, previous = append(w.Rows, row), i
	}
	shown := make([]phrase.Call, len(w.Rows))
	for i, row := range w.Rows {
		shown[i] = row.Call
	}
	bars, columns := phrase.Bars(shown)
	for i, bar := range bars {
		w.Rows[i].Left = 100 * float64(bar.From) / float64(columns)
		w.Rows[i].Width = 100 * (float64(bar.To-bar.From) + 0.5) / float64(columns)
	}
}

func onKey(op *history.Op, key history.Value) bool {
	if op.Key != nil {
		return op.Key.Equal(key)
	}
	pair, _ := op.Value.AsList()
	return len(pair) == 2 && pair[0].Equal(key)
}

// surround returns, in order, the blamed calls, their neighbours, and the latest
// of the calls that overlap one of them.
func surround(calls []phrase.Call, blamed []int) []int {
	var shown, overlapping []int
	for _, b := range blamed {
		for i := max(b-neighbours, 0); i <= min(b+neighbours, len(calls)-1); i++ {
			shown = append(shown, i)
		}
	}
	for i := len(calls) - 1; i >= 0 && len(overlapping) < maxOverlapping; i-- {
		c := calls[i]
		if c.Last().Type != history.Fail && slices.ContainsFunc(blamed, func(b int) bool {
			return c.First().Index < calls[b].Last().Index && calls[b].First().Index < c.Last().Index
		}) {
			overlapping = append(overlapping, i)
		}
	}
	shown = append(shown, overlapping...)
	slices.Sort(shown)
	return slices.Compact(shown)
}
