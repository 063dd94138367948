package pcon_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/pcon"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

// line is a step of one instance, with three honest nodes of which any two are a quorum.
type line struct {
	node, ballot int
	op           history.EventOp
	value        string
}

// paper is the algorithm's state as the paper has it: the steps so far.
type paper struct {
	model pcon.Model
	past  []line
}

func quorums() [][]int { return [][]int{{0, 1}, {0, 2}, {1, 2}, {0, 1, 2}} }

func values() []string { return []string{"x", "y"} }

func (p paper) some(test func(line) bool) bool { return slices.ContainsFunc(p.past, test) }

func (p paper) byAll(q []int, op history.EventOp, ballot int, value string) bool {
	return !slices.ContainsFunc(q, func(n int) bool { return !slices.Contains(p.past, line{n, ballot, op, value}) })
}

func (p paper) byQuorum(op history.EventOp, ballot int, value string) bool {
	return slices.ContainsFunc(quorums(), func(q []int) bool { return p.byAll(q, op, ballot, value) })
}

func (p paper) sent1c(ballot int, value string) bool {
	op := map[pcon.Model]history.EventOp{pcon.PCon: history.Add, pcon.BPCon: history.Endorse}[p.model]
	return p.some(func(l line) bool { return l.op == op && l.ballot == ballot && l.value == value })
}

func (p paper) sent2a(ballot int, value string) bool {
	return p.model == pcon.PCon && p.sent1c(ballot, value) || p.byQuorum(history.Endorse, ballot, value)
}

// safe tries P3a, which is c = 0, and P3c for every quorum and every c.
func (p paper) safe(b int, v string) bool {
	for _, q := range quorums() {
		for c := range b {
			if p.byAll(q, history.Promise, b, "") && (c == 0 || p.sent1c(c, v)) && !p.some(func(l line) bool {
				return l.op == history.Vote && slices.Contains(q, l.node) && l.ballot < b && (l.ballot > c || l.ballot == c && l.value != v)
			}) {
				return true
			}
		}
	}
	return false
}

func (p paper) enabled(s line) bool {
	left := p.some(func(l line) bool {
		return l.node == s.node && l.ballot > s.ballot && l.op != history.Add && l.op != history.Commit
	})
	switch {
	case slices.Contains(p.past, s):
		return true
	case s.op == history.Promise:
		return !left
	case s.op == history.Endorse:
		return !left && p.safe(s.ballot, s.value) && !p.some(func(l line) bool { return l.op == s.op && l.node == s.node && l.ballot == s.ballot })
	case s.op == history.Vote:
		return !left && p.sent2a(s.ballot, s.value)
	case s.op == history.Commit:
		return slices.ContainsFunc(values(), func(v string) bool { return p.byQuorum(history.Vote, s.ballot, v) })
	case p.model == pcon.BPCon:
		return p.sent2a(s.ballot, s.value)
	}
	return p.safe(s.ballot, s.value) && !slices.ContainsFunc(values(), func(v string) bool { return v != s.value && p.sent2a(s.ballot, v) })
}

// allows searches all interleavings of the nodes' lines.
func (p paper) allows(lines [3][]line, at [3]int, tried map[[3]int]bool) bool {
	if tried[at] {
		return false
	}
	tried[at] = true
	for n, i := range at {
		if i < len(lines[n]) && p.enabled(lines[n][i]) {
			next := at
			next[n]++
			if (paper{p.model, append(slices.Clip(p.past), lines[n][i])}).allows(lines, next, tried) {
				return true
			}
		}
	}
	return len(p.past) == len(lines[0])+len(lines[1])+len(lines[2])
}

// walk takes random steps. Nearly all are enabled, and the others have most of what they need.
func walk(r *rand.Rand, model pcon.Model) []line {
	ops := []history.EventOp{history.Promise, history.Add, history.Vote, history.Vote, history.Commit}
	if model == pcon.BPCon {
		ops = append(ops, history.Endorse, history.Endorse)
	}
	p, slip := paper{model: model}, r.IntN(240)
	for i := range 160 {
		s := line{r.IntN(3), max(1, 1+i/40-r.IntN(8)/7), ops[r.IntN(len(ops))], values()[r.IntN(2)]}
		if s.op == history.Promise || s.op == history.Commit {
			s.value = ""
		}
		switch {
		case p.enabled(s) && (!slices.Contains(p.past, s) || r.IntN(16) == 0):
			p.past = append(p.past, s)
		case i >= slip && !p.enabled(s):
			p.past, slip = append(p.past, s), slip+r.IntN(400)
		}
	}
	return p.past
}

func TestAgreesWithASearchOfAllInterleavings(t *testing.T) {
	outcomes := map[checker.Rule]int{}
	for seed := range uint64(1500) {
		model, check, script := pcon.PCon, plain(), "a,b,c config 0 members=a,b,c\n"
		if seed%2 == 1 {
			model, check, script = pcon.BPCon, byzantized(), "a,b,c config 0 members=a,b,c,z scheme=dynamic-quorum quorum=3\n"
		}
		var lines [3][]line
		for _, s := range walk(rand.New(rand.NewPCG(seed, 0)), model) {
			lines[s.node] = append(lines[s.node], s)
			script += fmt.Sprintf("%c %s %d value=%s\n", 'a'+s.node, s.op, s.ballot, s.value)
		}
		tracetest.Feed(check, tracetest.Shuffle(tracetest.Parse(t, script), seed))
		got := check.Result(true)
		if allowed := (paper{model: model}).allows(lines, [3]int{}, map[[3]int]bool{}); allowed == (got.Verdict == checker.Invalid) {
			t.Fatalf("seed %d: the paper allows it: %v; the check says %v %s\n%s", seed, allowed, got.Verdict, got.Explanation, script)
		}
		outcomes[got.Rule]++
	}
	for _, rule := range []checker.Rule{
		"", pcon.BrokenPromise, pcon.NoPromises, pcon.UnsafeValue, pcon.DoubleEndorsement,
		pcon.NotEndorsed, pcon.TwoProposals, pcon.VoteWithoutProposal, pcon.NotChosen,
	} {
		if outcomes[rule] < 10 {
			t.Errorf("too few traces end in %q: %v", rule, outcomes)
		}
	}
	t.Log(outcomes)
}
