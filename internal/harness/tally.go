package harness

import (
	"maps"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
)

// tally counts what a run went through, which shows that a valid run was a real test.
type tally struct {
	ops        results.OpCounts
	faults     map[string]int
	allFaults  int
	end        time.Duration
	traced     bool
	lastCommit time.Duration

	elections, timeouts, commits, changes, lies, rejections int
	// voters are those in force, and proposed holds the configurations not yet applied.
	voters   []history.Node
	proposed map[history.Round]*history.Config
	adopted  history.Round
}

func (t *tally) event(e *history.Event) {
	t.end, t.traced = max(t.end, e.Time), true
	if e.Tree == history.MasterTree {
		return
	}
	switch e.Op {
	case history.Elect:
		t.elections++
	case history.Timeout:
		t.timeouts++
	case history.Lie:
		t.lies++
	case history.Reject:
		t.rejections++
	case history.Commit:
		t.commits++
		t.lastCommit = max(t.lastCommit, e.Time)
	case history.Configure:
		if t.voters == nil && e.Config != nil {
			t.voters, t.proposed = e.Config.Voters, map[history.Round]*history.Config{}
		}
	case history.Add, history.Appoint:
		// A follower may repeat the add of a change long after it was adopted.
		repeat := e.Op == history.Add && e.Tree == "" && e.Round.Compare(t.adopted) <= 0
		if e.Config != nil && t.proposed != nil && !repeat {
			t.proposed[e.Round] = e.Config
		}
	case history.Apply:
		if e.Value == history.ConfigValue {
			t.adopt(e.Round)
		}
	case history.Activate:
		t.adopt(e.Round.Prefix(1))
	}
}

func (t *tally) adopt(round history.Round) {
	if c := t.proposed[round]; c != nil && !slices.Equal(c.Voters, t.voters) {
		t.voters = c.Voters
		t.changes++
	}
	if t.proposed[round] != nil {
		t.adopted = round
	}
	delete(t.proposed, round)
}

func (t *tally) op(op *history.Op) {
	t.end = max(t.end, op.Time)
	switch op.Type {
	case history.OK:
		t.ops.OK++
	case history.Fail:
		t.ops.Fail++
	case history.Info:
		t.ops.Info++
	}
}

func (t *tally) incident(i *history.Incident) {
	t.end = max(t.end, i.Time)
	if i.Type == history.FaultStart {
		t.faults[i.Nemesis]++
		t.allFaults++
	}
}

func (t *tally) counters() map[string]int {
	counters := map[string]int{
		"elections": t.elections, "timeouts": t.timeouts, "commits": t.commits, "reconfigurations": t.changes,
		"lies": t.lies, "rejections": t.rejections,
	}
	maps.DeleteFunc(counters, func(_ string, n int) bool { return n == 0 })
	return counters
}
