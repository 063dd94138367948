package qtree_test

import (
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

func TestClients(t *testing.T) {
	// The trunk holds x and y, by a descendant's commit. z is on a dead branch.
	events := tracetest.Parse(t, "a add 1 parent=0 value=x;y | b add 2 parent=0 value=z | c add 3 parent=1 value=noop | c commit 3")
	const ok, fail, info = history.OK, history.Fail, history.Info
	x := history.Op{Command: "x", Type: ok}
	y := history.Op{Command: "y", Type: info}
	for _, c := range []struct {
		name string
		ends []history.Op
		rule checker.Rule
	}{
		{"all is accounted for", []history.Op{x, y, {Command: "z", Type: fail}, {Command: "r", Type: ok, ReadOnly: true}}, ""},
		{"a mismatch is replicated", []history.Op{x, {Command: "y", Type: fail, Error: "mismatch"}}, ""},
		{"a failed read may be", []history.Op{x, {Command: "y", Type: fail, ReadOnly: true}}, ""},
		{"nobody sent y", []history.Op{x}, qtree.ValueFromNowhere},
		{"acknowledged on a dead branch", []history.Op{x, y, {Command: "z", Type: ok}}, qtree.LostWrite},
		{"acknowledged and never proposed", []history.Op{x, y, {Command: "w", Type: ok}}, qtree.LostWrite},
		{"failed and decided", []history.Op{x, {Command: "y", Type: fail, Error: "not leader"}}, qtree.FailedButDecided},
		{"failed, and sent again", []history.Op{x, {Command: "y", Type: fail, Error: "not leader"}, {Command: "y", Type: ok}}, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			for seed := range uint64(20) {
				check := qtree.New(qtree.Options{Model: qtree.SMR, Clients: true})
				mixed, split := tracetest.Shuffle(events, seed), int(seed)%(len(events)+1)
				tracetest.Feed(check, mixed[:split])
				for _, end := range c.ends {
					check.Op(&history.Op{Type: history.Invoke, Command: end.Command, ReadOnly: end.ReadOnly})
					check.Op(&end)
				}
				tracetest.Feed(check, mixed[split:])
				if check.Broken() {
					t.Errorf("order %d: broken before the history has ended", seed)
				}
				if got := check.Result(false); got.Verdict == checker.Invalid || (got.Rule == checker.CutShort) != (c.rule != "") {
					t.Errorf("order %d, cut short: got %+v", seed, got)
				}
				if got := check.Result(true); got.Rule != c.rule || got.Verdict == checker.Unknown {
					t.Errorf("order %d: got %+v, want %q", seed, got, c.rule)
				}
			}
		})
	}
}
