package linearizable

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/history"
)

func smallShape(m model.Name, seed uint64) shape {
	r := rand.New(rand.NewPCG(seed, 7))
	sizes := 14
	if m == model.FIFOQueue {
		// Every order of concurrent enqueues is a state, and the oracles visit them all.
		sizes = 9
	}
	return shape{model: m, ops: 3 + r.IntN(sizes), clients: 1 + r.IntN(5), values: []int{0, 0, 2, 3, 4}[r.IntN(5)],
		timeouts: []float64{0, 0.2, 0.5}[r.IntN(3)], lies: []int{0, 1, 1, 2, 2, 3}[r.IntN(6)]}
}

func dump(ops []history.Op) string {
	var b strings.Builder
	for i := range ops {
		b.Write(append(ops[i].AppendJSON(nil), '\n'))
	}
	return b.String()
}

func mustCheck(tb testing.TB, ops []history.Op, o Options) checker.Result {
	tb.Helper()
	r, err := Check(context.Background(), ops, o)
	if err != nil {
		tb.Fatalf("%v\n%s", err, dump(ops[:min(len(ops), 100)]))
	}
	return r
}

func onlySubject(tb testing.TB, name model.Name, ops []history.Op) *subject {
	o := Options{Model: name}
	m, _ := o.model()
	c, _ := pair(Slice(ops))
	subjects, _, err := split(c, m, o)
	if err != nil {
		tb.Fatal(err)
	}
	return subjects[0]
}

// searchInSmallTurns takes a short history down the paths of a hard one: no judge
// settles it, and the search is paused, tries windows and is relaxed.
func searchInSmallTurns(tb testing.TB, name model.Name, ops []history.Op) checker.Verdict {
	s := onlySubject(tb, name, ops)
	for patience := 1; s.verdict == checker.Unknown; patience++ {
		s.search(patience, func() bool { return false })
	}
	return s.verdict
}

// agree holds both engines against the naive model, and counts the invalid
// histories and those with a timeout.
func agree(tb testing.TB, m model.Name, seeds uint64) (invalid, timedOut int) {
	for seed := range seeds {
		s := smallShape(m, seed)
		ops, order := generate(seed, s)
		want := checker.Valid
		if !naiveCheck(m, ops) {
			want, invalid = checker.Invalid, invalid+1
		}
		if s.lies == 0 && want != checker.Valid {
			tb.Fatalf("%s, seed %d: the naive model refutes a true history\n%s", m, seed, dump(ops))
		}
		if slices.ContainsFunc(ops, func(op history.Op) bool { return op.Type == history.Info }) {
			timedOut++
		}
		if got := searchInSmallTurns(tb, m, ops); got != want {
			tb.Fatalf("%s, seed %d: the search alone says %v, want %v\n%s", m, seed, got, want, dump(ops))
		}
		for name, o := range map[string]Options{
			"auto":               {Model: m},
			"auto with an order": {Model: m, Order: slices.Values(order)},
			"porcupine":          {Model: m, Engine: Porcupine},
		} {
			if got := mustCheck(tb, ops, o); got.Verdict != want {
				tb.Fatalf("%s, seed %d: %s says %v, want %v. %s\n%s", m, seed, name, got.Verdict, want, got.Explanation, dump(ops))
			}
		}
	}
	return invalid, timedOut
}

func TestEnginesAgree(t *testing.T) {
	const seeds = 1000
	for _, m := range model.All() {
		t.Run(string(m.Name), func(t *testing.T) {
			if invalid, timedOut := agree(t, m.Name, seeds); invalid < seeds*3/10 || invalid > seeds*7/10 || timedOut < seeds/3 {
				t.Errorf("of %d histories %d are invalid and %d have timeouts, which is a poor sample", seeds, invalid, timedOut)
			}
		})
	}
}

// scramble returns a short history whose operations keep their results but get new
// intervals. Lies leave most of a true history intact, and this reaches the rest.
func scramble(m model.Name, seed uint64) []history.Op {
	r := rand.New(rand.NewPCG(seed, 8))
	truth, _ := generate(seed, shape{model: m, ops: 3 + r.IntN(5), clients: 3, values: 3 * r.IntN(2), timeouts: 0.3 * float64(r.IntN(2))})
	var ops []history.Op
	for i, op := range truth {
		if op.Type != history.Invoke {
			continue
		}
		done := truth[i+1+slices.IndexFunc(truth[i+1:], func(o history.Op) bool { return o.Process == op.Process })]
		op.Process, done.Process = history.Process(i), history.Process(i)
		at := r.IntN(len(ops) + 1)
		ops = slices.Insert(ops, at, op)
		ops = slices.Insert(ops, at+1+r.IntN(len(ops)-at), done)
	}
	return ops
}

// agreeOnScrambled holds each model's judge against the naive model.
func agreeOnScrambled(tb testing.TB, seeds uint64) {
	for _, m := range model.All() {
		for seed := range seeds {
			ops := scramble(m.Name, seed)
			s := onlySubject(tb, m.Name, ops)
			if s.judge(); s.verdict != checker.Unknown && (s.verdict == checker.Valid) != naiveCheck(m.Name, ops) {
				tb.Fatalf("%s, seed %d: the judge is wrong to say %v\n%s", m.Name, seed, s.verdict, dump(ops))
			}
		}
	}
}

func TestJudgesAgreeOnScrambledHistories(t *testing.T) { agreeOnScrambled(t, 5000) }
