package heardof

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/heardof/rounds"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

// lockstep is the paper's semantics, with no network: a test chooses every heard-of set,
// and processes that have decided go on.
type lockstep struct {
	alg       rounds.Algorithm
	members   node.Set
	processes []*process
	round     int
	// decided holds each value that any process ever decided.
	decided []rounds.Value
}

func build(t *testing.T, v Variant, spec node.Spec) rounds.Algorithm {
	t.Helper()
	alg, err := v.algorithm(spec)
	if err != nil {
		t.Fatal(err)
	}
	return alg
}

// propose starts a process for each letter.
func propose(alg rounds.Algorithm, r *rand.Rand, proposals string) *lockstep {
	l := &lockstep{alg: alg, members: node.First(len(proposals))}
	for i, v := range proposals {
		l.processes = append(l.processes, &process{State: rounds.Start(rounds.Value(v)), ID: node.ID(i + 1), Members: l.members, Phase: 1, Rand: r})
	}
	return l
}

func (l *lockstep) step(heardOf func(node.ID) node.Set) {
	sub := l.alg.SubRounds[l.round%len(l.alg.SubRounds)]
	var inboxes []received
	for _, p := range l.processes {
		heard := rounds.NewHeard(l.members)
		for q := range heardOf(p.ID).All() {
			heard.Put(q, sub.Send(l.processes[q-1], p.ID))
		}
		inboxes = append(inboxes, heard)
	}
	l.round++
	for i, p := range l.processes {
		if sub.Next(p, &inboxes[i]); p.Decision != none && !slices.Contains(l.decided, p.Decision) {
			l.decided = append(l.decided, p.Decision)
		}
		p.Phase = rounds.Phase(1 + l.round/len(l.alg.SubRounds))
	}
}

// finish runs rounds in which all hear all, and returns how many it took until all had decided.
func (l *lockstep) finish() int {
	const most = 200
	start := l.round
	for l.round-start < most && slices.ContainsFunc(l.processes, func(p *process) bool { return p.Decision == none }) {
		l.step(func(node.ID) node.Set { return l.members })
	}
	return l.round - start
}

// search plays random heard-of sets of at least the given size, and then good rounds. It
// stops at the first run that decides two values, and returns the most good rounds needed.
func search(t *testing.T, alg rounds.Algorithm, n, least, runs int) (disagreed bool, slowest int) {
	t.Helper()
	r := rand.New(rand.NewPCG(uint64(n), 3))
	for run := range runs {
		proposals := make([]byte, n)
		for i := range proposals {
			proposals[i] = byte('a' + r.IntN(3))
		}
		l := propose(alg, r, string(proposals))
		// Bare quorums differ the most, so most sets are of that size.
		sizes := [...]int{alg.Adopt, alg.Adopt, alg.Decide, r.IntN(n + 1)}
		for range (1 + r.IntN(3)) * len(alg.SubRounds) {
			l.step(func(node.ID) node.Set { return l.members.Sample(r, max(least, sizes[r.IntN(len(sizes))])) })
		}
		if slowest = max(slowest, l.finish()); len(l.decided) == 0 || !slices.Contains(proposals, l.decided[0][0]) {
			t.Fatalf("from %s, %q was decided", proposals, l.decided)
		}
		if len(l.decided) > 1 {
			t.Logf("run %d decided %q", run, l.decided)
			return true, slowest
		}
	}
	return false, slowest
}

func variants() map[string]Variant {
	return map[string]Variant{
		"one-third-rule": OneThirdRule(), "ate": ATE(), "uniform-voting": UniformVoting(), "ben-or": BenOr(),
		"last-voting": LastVoting(), "chandra-toueg": ChandraToueg(), "leaderless-mru": LeaderlessMRU(),
	}
}

func TestAllAgreeWhateverIsHeardAndDecideOnceAllIs(t *testing.T) {
	for name, v := range variants() {
		for n := v.resilience + 1; n <= 5; n++ {
			t.Run(fmt.Sprint(name, "/", n), func(t *testing.T) {
				alg := build(t, v, node.Spec{Members: node.First(n)})
				if waits := name == "uniform-voting" || name == "ben-or"; waits != (alg.Wait > 0) {
					t.Errorf("a round waits for %d", alg.Wait)
				}
				// Only a coin may need more than a phase to converge and one to decide.
				if disagreed, slowest := search(t, alg, n, alg.Wait, 1500); disagreed || name != "ben-or" && slowest > 2*len(alg.SubRounds) {
					t.Errorf("two values were decided: %v, and it took up to %d good rounds", disagreed, slowest)
				}
			})
		}
	}
}

func TestObservingQuorumsIsUnsafeWithoutWaiting(t *testing.T) {
	for _, name := range []string{"uniform-voting", "ben-or"} {
		if disagreed, _ := search(t, build(t, variants()[name], node.Spec{Members: node.First(3)}), 3, 1, 100_000); !disagreed {
			t.Errorf("%s agreed in every run", name)
		}
	}
}

func TestEachBugBreaksAgreementInLockstep(t *testing.T) {
	for name, v := range variants() {
		for _, bug := range v.Bugs() {
			n := 2*v.resilience - 1
			alg := build(t, v, node.Spec{Members: node.First(n), Bug: bug.Name})
			if disagreed, _ := search(t, alg, n, alg.Wait, 100_000); !disagreed {
				t.Errorf("%s with %s agreed in every run", name, bug.Name)
			}
		}
	}
}

func TestRoundsToDecideWhenAllIsHeard(t *testing.T) {
	for _, c := range []struct {
		name, proposals string
		rounds          int
		decision        rounds.Value
	}{
		{"one-third-rule", "bbbbb", 1, "b"},
		{"one-third-rule", "abbbb", 1, "b"},
		{"one-third-rule", "aabbb", 2, "b"},
		{"one-third-rule", "ccbba", 2, "b"},
		{"ate", "bbbbb", 1, "b"},
		{"uniform-voting", "bbb", 2, "b"},
		{"uniform-voting", "bba", 4, "a"},
		{"ben-or", "bba", 2, "b"},
		{"leaderless-mru", "cba", 3, "a"},
		{"chandra-toueg", "cba", 3, "a"},
		{"last-voting", "cba", 4, "a"},
	} {
		l := propose(build(t, variants()[c.name], node.Spec{Members: node.First(len(c.proposals))}), nil, c.proposals)
		if took := l.finish(); took != c.rounds || !slices.Equal(l.decided, []rounds.Value{c.decision}) {
			t.Errorf("%+v: decided %q in %d rounds", c, l.decided, took)
		}
	}
}

func TestBenOrBreaksATieWithAFairCoinOfTwoSides(t *testing.T) {
	alg, r := build(t, BenOr(), node.Spec{Members: node.First(4)}), rand.New(rand.NewPCG(1, 1))
	for _, proposals := range []string{"0011", "0123"} {
		wins := map[rounds.Value]int{}
		for range 400 {
			l := propose(alg, r, proposals)
			l.finish()
			wins[l.decided[0]]++
		}
		if len(wins) != 2 || min(wins["0"], wins["1"]) < 160 {
			t.Errorf("from %s, the decisions were %v", proposals, wins)
		}
	}
}

func TestLastVotingWithTwoCoordinatorsHasOneProposal(t *testing.T) {
	l := propose(build(t, LastVoting(), node.Spec{Members: node.First(5)}), nil, "abcde")
	sides := [...]node.Set{node.SetOf(1, 2), node.SetOf(3, 4, 5)}
	for range 4 {
		l.step(func(id node.ID) node.Set { return sides[min(1, id/3)] })
	}
	l.step(func(node.ID) node.Set { return l.members })
	if one, three := l.processes[0], l.processes[2]; one.Coord != 1 || three.Coord != 3 || one.Cand != none || three.Cand != "c" {
		t.Errorf("n1 is in %+v and n3 in %+v; want each its own coordinator, and only n3 to propose", one.State, three.State)
	}
}

// TestEveryThresholdThatATEAcceptsIsSafe compares the rule for real numbers with what the
// whole ones must give: a quorum's value is the commonest in any set that is heard.
func TestEveryThresholdThatATEAcceptsIsSafe(t *testing.T) {
	ate := ATE()
	for n := 4; n <= 9; n++ {
		accepted := map[[2]int]bool{}
		for quarters := range 16 * (n + 1) * (n + 1) {
			given := settings.Values{"t": fmt.Sprint(float64(quarters/(4*n+4)) / 4), "e": fmt.Sprint(float64(quarters%(4*n+4)) / 4)}
			if alg, err := ate.algorithm(node.Spec{Members: node.First(n), Settings: given}); err == nil {
				accepted[[2]int{alg.Adopt, alg.Decide}] = true
			}
		}
		for adopt := 1; adopt <= n+1; adopt++ {
			for decide := 1; decide <= n+1; decide++ {
				outsiders := n - decide
				safe := max(adopt, decide) <= n && 2*decide > n && adopt-outsiders > outsiders
				if accepted[[2]int{adopt, decide}] != safe {
					t.Errorf("of %d nodes, to adopt on %d and decide on %d is safe: %v, but accepted: %v", n, adopt, decide, safe, !safe)
				}
			}
		}
	}
}

func TestTheThresholdsThatATEChooses(t *testing.T) {
	for _, c := range []struct {
		nodes         int
		given         settings.Values
		adopt, decide int
	}{
		{4, nil, 3, 3}, {5, nil, 3, 4}, {7, nil, 4, 6},
		{7, settings.Values{"t": "4.5"}, 5, 5}, {7, settings.Values{"e": "6"}, 3, 7}, {5, settings.Values{"t": "3.4", "e": "3.3"}, 4, 4},
	} {
		if alg := build(t, ATE(), node.Spec{Members: node.First(c.nodes), Settings: c.given}); alg.Adopt != c.adopt || alg.Decide != c.decide {
			t.Errorf("%+v: adopts on %d and decides on %d", c, alg.Adopt, alg.Decide)
		}
	}
}
