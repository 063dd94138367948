package turtle_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/checker/turtle"
	"github.com/adochaos/adochaos/internal/history"
)

// bout is one turtle among three nodes, with a letter for each command and nothing left out.
type bout struct{ c, d, u [3]string }

func shared(a, b string) string {
	for !strings.HasPrefix(b, a) {
		a = a[:len(a)-1]
	}
	return a
}

// drawStack runs the lower-bound turtle, but now and then spoils a chain.
func drawStack(r *rand.Rand) []bout {
	spoil := func(chain string) string {
		if r.IntN(30) > 0 {
			return chain
		}
		return chain[:max(0, len(chain)-r.IntN(3))] + "xy"[r.IntN(2):][:r.IntN(2)]
	}
	stack, last := make([]bout, 5), bout{}
	for i := range stack {
		b := &stack[i]
		for n := range 3 {
			b.c[n] = spoil(last.u[n] + [...]string{"x", "xx", "xy", "y"}[r.IntN(4)])
		}
		var x [3]string
		for n := range 3 {
			x[n] = shared(b.c[n], b.c[(n+1+r.IntN(2))%3])
		}
		for n := range 3 {
			other := x[(n+1+r.IntN(2))%3]
			b.u[n] = spoil(max(x[n], other))
			b.d[n] = shared(spoil(min(x[n], other)), b.u[n])
		}
		last = *b
	}
	return stack
}

// firstBroken reads the definitions to the letter.
func firstBroken(stack []bout, byzantine bool) checker.Rule {
	some := func(chains [3]string, holds func(string) bool) bool { return slices.ContainsFunc(chains[:], holds) }
	allExtend := func(chains [3]string, w string) bool {
		return !some(chains, func(c string) bool { return !strings.HasPrefix(c, w) })
	}
	for i, b := range stack {
		if slices.ContainsFunc(stack[:i], func(o bout) bool { return some(o.d, func(d string) bool { return !allExtend(b.c, d) }) }) {
			return turtle.InputDropsDecision
		}
		if i > 0 && !byzantine && some(b.c, func(c string) bool {
			return !some(stack[i-1].u, func(u string) bool { return strings.HasPrefix(c, u) })
		}) {
			return turtle.InputDropsU
		}
		if some(b.d, func(d string) bool { return !allExtend(b.u, d) }) {
			return turtle.Agreement
		}
		for n := range len(b.c[0]) + 1 {
			if w := b.c[0][:n]; allExtend(b.c, w) && (!allExtend(b.u, w) || !byzantine && !allExtend(b.d, w)) {
				return turtle.Unanimity
			}
		}
		if some(b.u, func(u string) bool { return !some(b.c, func(c string) bool { return strings.HasPrefix(c, u) }) }) {
			return turtle.Validity
		}
	}
	return ""
}

// report returns the stack's trace, in which each chain leaves out some of what its node has decided.
func report(r *rand.Rand, stack []bout) (events []history.Event) {
	at := func(n int) history.Round { return history.NewRound(uint64(n)) }
	for n, name := range tracetest.Nodes("a,b,c") {
		decided := ""
		tell := func(op history.EventOp, round history.Round, chain string) {
			omitted := max(0, len(shared(decided, chain))-r.IntN(3))
			value := strings.Join(strings.Split(chain[omitted:], ""), history.BatchSeparator)
			events = append(events, history.Event{Node: name, Op: op, Round: round, Parent: at(omitted), Value: value})
		}
		for i, b := range stack {
			tell(history.Input, at(i+1), b.c[n])
			tell(history.Output, history.NewRound(uint64(i+1), uint64(len(b.d[n]))), b.u[n])
			for len(decided) < len(b.d[n]) {
				command := b.d[n][len(decided):][:1]
				decided += command
				events = append(events, history.Event{Node: name, Op: history.Add, Round: at(len(decided)), Value: command})
			}
			events = append(events, history.Event{Node: name, Op: history.Commit, Round: at(len(decided))})
		}
	}
	return events
}

func TestTheCheckAgreesWithTheDefinitionsOnWholeChains(t *testing.T) {
	seen := map[checker.Rule]int{}
	for seed := range uint64(4000) {
		r, byzantine := rand.New(rand.NewPCG(seed, 0)), seed%2 == 0
		stack, check := drawStack(r), crashForm()
		if byzantine {
			check = byzantineForm()
		}
		tracetest.Feed(check, tracetest.Shuffle(report(r, stack), seed))
		got, want := check.Result(true), firstBroken(stack, byzantine)
		if seen[want]++; got.Rule != want {
			t.Fatalf("seed %d: %+v\nwant %q, got %q: %s", seed, stack, want, got.Rule, got.Explanation)
		}
	}
	if len(seen) != 6 {
		t.Errorf("the stacks broke only %v", seen)
	}
}
