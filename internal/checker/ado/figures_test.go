package ado_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

func TestFigures(t *testing.T) {
	tracetest.Run(t, fresh, []tracetest.Case{
		{Name: "ADO 5.1", Script: tracetest.ADOFigure51, Rule: ado.R3, Certain: true, Says: "The tree also forks"},
		{Name: "ADO 5.2", Script: tracetest.ADOFigure52},
		{Name: "ADO 5.4.2", Script: tracetest.WithoutR2, Rule: ado.R2, Certain: true, Says: "The tree also forks"},
		{Name: "Raft 8 (d)", Script: tracetest.RaftFigure8 + tracetest.RaftFigure8d},
		{Name: "Raft 8 (e)", Script: tracetest.RaftFigure8 + tracetest.RaftFigure8e},
		{
			Name: "Raft 8 (d) after committing the old entry", Script: tracetest.RaftFigure8 + "a commit 2.2 voters=a,b,c" + tracetest.RaftFigure8d,
			Rule: ado.CommitOutOfEpoch, Certain: true, Says: "a committed round [2,2], although it no longer led epoch 2",
		},
	})
}

// firstBroken returns the line at which a check becomes certain, and its rule.
func firstBroken(s checker.Stream, events []history.Event) string {
	for _, e := range events {
		if s.Event(&e); s.Broken() {
			return fmt.Sprintf("%s %s %v: %s", e.Node, e.Op, e.Round, s.Result(true).Rule)
		}
	}
	return "never"
}

func TestTheIllegalStepIsFlaggedBeforeTheFork(t *testing.T) {
	for _, c := range []struct{ script, ado, qtree string }{
		{tracetest.ADOFigure51, "b add [2,2]: " + string(ado.R3), "a add [3,3]: " + string(ledger.Fork)},
		{tracetest.WithoutR2, "a add [1,3]: " + string(ado.R2), "e add [2,2]: " + string(ledger.Fork)},
	} {
		events := tracetest.Parse(t, c.script)
		if got := firstBroken(fresh(), events); got != c.ado {
			t.Errorf("ado: got %s, want %s", got, c.ado)
		}
		if got := firstBroken(qtree.New(qtree.Options{Model: qtree.SMR}), events); got != c.qtree {
			t.Errorf("qtree: got %s, want %s", got, c.qtree)
		}
	}
}

// sketch writes each cache as its kind and round, its caller, and its parent.
func sketch(caches []ado.Cache) []string {
	name := func(i int) string {
		if i == ado.Root {
			return "root"
		}
		return string(caches[i].Kind[0]) + caches[i].Round.String()
	}
	var lines []string
	for i, c := range caches {
		line := fmt.Sprintf("%s %s < %s", name(i), c.Caller, name(c.Parent))
		if c.Orphan {
			line += "?"
		}
		lines = append(lines, line)
	}
	return lines
}

func TestCacheTree(t *testing.T) {
	for _, c := range []struct{ name, script, want string }{
		{
			"Figure 5.2 (f)", tracetest.ADOFigure52,
			"E1 a < root; M[1,1] a < E1; C[1,1] a < M[1,1]; M[1,2] a < C[1,1]; R[1,3] a < M[1,2]; E2 b < C[1,1]; M[2,2] b < E2",
		},
		{
			"Figure 5.9", tracetest.ADOFigure51,
			"E1 a < root; M[1,1] a < E1; C[1,1] a < M[1,1]; R[1,2] a < C[1,1]; E2 b < C[1,1]; R[2,2] b < E2; C[2,2] b < R[2,2]; " +
				"E3 a < R[1,2]; M[3,3] a < E3; C[3,3] a < M[3,3]",
		},
		{
			"repeats", "a elect 1 parent=0 | a,b,c add 1.1 parent=0 | a,b,c commit 1.1",
			"E1 a < root; M[1,1] a < E1; C[1,1] a < M[1,1]",
		},
		{
			"a broken trace", "a elect 2 parent=1.1 | a add 2.2 parent=2.3 | a commit 2.3",
			"E2 a < root?; M[2,2] a < root?; C[2,3] a < root?",
		},
	} {
		events := tracetest.Parse(t, c.script)
		for seed := range uint64(20) {
			check := ado.New(ado.Options{})
			tracetest.Feed(check, tracetest.Shuffle(events, seed))
			if got := strings.Join(sketch(check.Trees()[0].Caches), "; "); got != c.want {
				t.Fatalf("%s, order %d:\n got %s\nwant %s", c.name, seed, got, c.want)
			}
		}
	}
}

func TestCachesCarryTheirMembershipAndVoters(t *testing.T) {
	var got []string
	for _, c := range fed(t, tracetest.ADOFigure52).Trees()[0].Caches {
		got = append(got, c.Method+quorum.Set(c.Voters)+quorum.Set(c.Config.Voters))
	}
	want := []string{
		"{a, b, c}{a, b, c}", "M1{}{a, b, c}", "{a, b, c}{a, b, c}", "M2{}{a, b, c}", "{}{a, c}", "{b, c}{a, b, c}", "M3{}{a, b, c}",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEveryTraceHasATree(t *testing.T) {
	for seed := range uint64(500) {
		c := ado.New(ado.Options{})
		tracetest.Feed(c, tracetest.Damage(tracetest.Model{Seed: seed, Flaw: tracetest.ForgetVote}.Trace(150), seed))
		for i, cache := range c.Trees()[0].Caches {
			if cache.Parent < ado.Root || cache.Parent >= i {
				t.Fatalf("seed %d: cache %d hangs from %d", seed, i, cache.Parent)
			}
		}
	}
}
