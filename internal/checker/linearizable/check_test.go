package linearizable

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/history"
)

// story reads steps that semicolons part. "0 :write 1" is a whole operation that is
// ok, "0 :read nil > 1" one with a result, and a step with a type is one line.
func story(t *testing.T, steps string) (ops []history.Op) {
	t.Helper()
	var text strings.Builder
	for step := range strings.SplitSeq(steps, "; ") {
		words := strings.SplitN(step, " ", 3)
		if slices.Contains([]string{":invoke", ":ok", ":fail", ":info"}, words[1]) {
			fmt.Fprintln(&text, step)
			continue
		}
		in, out, has := strings.Cut(words[2], " > ")
		if !has {
			out = in
		}
		fmt.Fprintf(&text, "%[1]s :invoke %[2]s %[3]s\n%[1]s :ok %[2]s %[4]s\n", words[0], words[1], in, out)
	}
	if _, err := history.ReadOps(strings.NewReader(text.String()), "story", func(op *history.Op) error { ops = append(ops, *op); return nil }); err != nil {
		t.Fatal(err)
	}
	return ops
}

func TestVerdictsAndWitnesses(t *testing.T) {
	for _, c := range []struct {
		steps string
		// says is empty if the history is valid.
		says string
	}{
		{"1 :write 7; 2 :write 9; 3 :read nil > 7", "Process 3 read 7, but 7 was overwritten by 9 before that read began."},
		{"1 :write 7; 3 :read nil", "Process 3 read nil, but nil was overwritten by 7"},
		{"1 :invoke :write 7; 1 :fail :write 7; 3 :read nil > 7", "every attempt until then to write 7 was reported as failed"},
		{"1 :invoke :write 7; 1 :info :write 7; 2 :write 9; 3 :read nil > 9; 3 :read nil > 7", ""},
		{"1 :invoke :write 7; 3 :read nil > 7; 2 :write 9; 3 :read nil > 7", "7 was overwritten by 9"},
		{"1 :write 1; 2 :cas [1 2]; 3 :cas [1 3]", "the register held 1 only once"},
		{"-1 :write [:a 1]; 70000 :write [:b 2]; 3 :read [:b nil] > [:b 1]", "On key :b, process 3 read 1"},
		{"1 :txn [[:w :x 1] [:w :y 1]]; 2 :txn [[:r :x nil] [:r :y nil]] > [[:r :x 1] [:r :y nil]]", "That is about :y"},
		{`1 :put [1 "a"]; 1 :append [1 "b"]; 2 :get [1 nil] > [1 "a"]`, `process 1 appended "b"`},
		{"1 :acquire nil; 2 :acquire nil", "Process 1 acquired the lock (lines 1–2) and process 2 acquired the lock (lines 3–4), but no release"},
		{"1 :release nil", "nobody had tried to acquire it"},
		{"9 :invoke :release nil; 1 :acquire nil; 2 :acquire nil; 3 :acquire nil", "it was acquired 3 times, but the releases that can have come between, timeouts included, number only 1."},
		{"1 :enqueue 1; 1 :enqueue 2; 2 :dequeue nil > 2", "dequeued 2 (lines 5–6) while 1 was still ahead of it"},
		{"1 :enqueue 1; 1 :enqueue 2; 3 :invoke :dequeue nil; 2 :dequeue nil > 2", ""},
		{"1 :add 1; 1 :add 2; 2 :read nil > #{2}", "which lacks 1"},
		{"1 :invoke :add 2; 2 :invoke :read nil; 3 :read nil > #{0 2}; 4 :add 0; 2 :ok :read #{0}", "read [2 0] (lines 3–4), but nobody had tried to add 0"},
		{"1 :add 1; 1 :add 2; 2 :read nil > 2", "leave at least 3"},
		{"1 :propose [0 :a]; 2 :propose [1 :b]; 2 :propose [0 :c] > [0 :a]", ""},
		{"1 :propose [0 :a]; 2 :propose [0 :b]", "On key 0, process 2 proposed :b and learned :b"},
	} {
		for _, engine := range []Engine{Auto, Porcupine} {
			r := mustCheck(t, story(t, c.steps), Options{Engine: engine})
			if r.Verdict == checker.Unknown || (r.Verdict == checker.Valid) != (c.says == "") || !strings.Contains(r.Explanation, c.says) {
				t.Errorf("%s: %s says %v: %s\nwant %q", c.steps, engine, r.Verdict, r.Explanation, c.says)
			}
		}
	}
}

func TestBadOperationsAreRefusedWithTheirLine(t *testing.T) {
	for _, c := range []struct {
		steps string
		Options
		want string
	}{
		{"1 :invoke :write 1; 1 :ok :read 1", Options{}, "line 2: process 1 completes a read, but what it invoked at line 1 is a write"},
		{"1 :write 1; 1 :enqueue 1", Options{}, `line 3: no model has the operations ["write" "enqueue"]`},
		{"1 :add 1", Options{}, "give --model with one of set, counter"},
		{"1 :cas 1", Options{}, "line 1: cas takes [old new]"},
		{"1 :write 1", Options{Independent: true}, "line 1: with independent keys"},
		{"1 :read [1 nil] > [2 5]", Options{Model: model.Register, Independent: true}, "line 2: the operation completes on key 2"},
		{`1 :put "a"`, Options{}, "line 1: an operation of a kv needs a key"},
		{"1 :read nil > 3", Options{Model: model.Set}, "line 2: a set's read returns a list"},
		{"1 :add 9000000000000000000", Options{Model: model.Counter}, "line 1: a counter's add"},
		{"1 :txn [[:r :x nil]] > [[:r :y 1]]", Options{}, "line 2: the txn was invoked as"},
	} {
		_, err := Check(t.Context(), story(t, c.steps), c.Options)
		if _, bad := errors.AsType[*history.InputError](err); !bad || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.steps, err, c.want)
		}
	}
}

// hard is a true history that a search cannot decide, since items repeat in a queue.
func hard() (ops []history.Op, order []string) {
	return generate(1, shape{model: model.FIFOQueue, ops: 2000, clients: 20, keys: 1, values: 5, timeouts: 0.02})
}

func TestALimitGivesUnknown(t *testing.T) {
	ops, _ := hard()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx context.Context
		Options
		want string
	}{
		{t.Context(), Options{Timeout: 1}, "had not decided key 0 after 1ns. Raise --timeout"},
		{t.Context(), Options{Memory: 1}, "had not decided key 0 when it reached its limit of 0 MiB. Raise --memory"},
		{cancelled, Options{}, "interrupted before it had decided key 0"},
	} {
		for _, c.Engine = range []Engine{Auto, Porcupine} {
			if r, err := Check(c.ctx, ops, c.Options); err != nil || r.Verdict != checker.Unknown || !strings.Contains(r.Explanation, c.want) {
				t.Errorf("%s says %v, %q and %v; want %q", c.Engine, r.Verdict, r.Explanation, err, c.want)
			}
		}
	}
}

func TestAProposedOrderIsVerifiedAndNeverTrusted(t *testing.T) {
	ops, order := hard()
	// No time is left for a search, so only the order can decide.
	decide := func(order []string) checker.Verdict {
		return mustCheck(t, ops, Options{Timeout: 1, Order: slices.Values(order)}).Verdict
	}
	if v := decide(order); v != checker.Valid {
		t.Errorf("the true order gives %v", v)
	}
	if slices.Reverse(order); decide(order) != checker.Unknown {
		t.Error("a wrong order decides the history")
	}
	var unasked iter.Seq[string] = func(func(string) bool) { t.Error("an order was asked for where no search is needed") }
	mustCheck(t, story(t, "1 :write 1; 2 :read nil > 1"), Options{Order: unasked})
}

func TestAHardKeyHidesNoViolationInAnother(t *testing.T) {
	ops, _ := hard()
	ops = append(ops, story(t, "-1 :enqueue [1 1]; -1 :enqueue [1 1]; -1 :enqueue [1 2]; -1 :dequeue [1 nil] > [1 2]")...)
	one := mustCheck(t, ops, Options{Parallel: 1})
	if many := mustCheck(t, ops, Options{Parallel: 4}); one.Verdict != checker.Invalid || !one.Key.Equal(history.Int(1)) || !reflect.DeepEqual(one, many) {
		t.Errorf("one goroutine finds %q, and four find %q", one.Explanation, many.Explanation)
	}
}

// Long histories reach what short ones cannot: windows, forgetting and a deep pool.
func TestEnginesAgreeOnLongerHistories(t *testing.T) {
	for _, m := range []model.Name{model.CASRegister, model.MultiRegister, model.KV, model.Mutex, model.Counter} {
		verdicts := map[checker.Verdict]int{}
		for seed := range uint64(40) {
			ops, _ := generate(seed, shape{model: m, ops: 200, clients: 3, values: 4 * int(seed%2), timeouts: 0.015, lies: int(seed % 3)})
			got, want := mustCheck(t, ops, Options{Model: m}), mustCheck(t, ops, Options{Model: m, Engine: Porcupine})
			if verdicts[got.Verdict]++; got.Verdict != want.Verdict {
				t.Errorf("%s, seed %d: auto says %v and Porcupine %v", m, seed, got.Verdict, want.Verdict)
			}
		}
		if verdicts[checker.Valid] < 5 || verdicts[checker.Invalid] < 5 {
			t.Errorf("%s: %v is a poor sample", m, verdicts)
		}
	}
}

// Here a stale read needs a write that timed out, and every one of those is needed by
// an earlier operation. The witness must end at that read, and not with the history.
func TestAViolationThatReachesBackToTheStart(t *testing.T) {
	s := shape{model: model.CASRegister, ops: 2000, clients: 10, values: 5, timeouts: 0.05}
	truth, _ := generate(175, s)
	s.stale = 0.5
	ops, _ := generate(175, s)
	stale := slices.IndexFunc(ops, func(op history.Op) bool { return !op.Value.Equal(truth[op.Index].Value) })
	r := mustCheck(t, ops, Options{})
	if r.Verdict != checker.Invalid || r.Ops[len(r.Ops)-1].Index < stale || r.Ops[len(r.Ops)-1].Index > stale+2*s.clients {
		t.Errorf("the read at index %d is stale, and the verdict is %v: %s", stale, r.Verdict, r.Explanation)
	}
}
