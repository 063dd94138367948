// Package tracetest makes traces for the tests and benchmarks of the inside
// checks: from short scripts, and from a small model of a cluster.
package tracetest

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

// Parse reads events separated by newlines or by " | ". An event is a list of
// nodes that each report it, an op, a round with dots between its integers, and
// then fields:
//
//	a,b,c config 0 members=a,b,c
//	a add 2.7 value=x parent=1.6 tree=k | a commit 2.7 voters=a,b
//
// The round "-" is left out, and "#" starts a comment. The other fields are
// for, next, learners, scheme, primary, quorum, promises, fast-quorum, masters, weights,
// leaders, method and the bare words fast and pipelined. Event i has the time i+1.
func Parse(t testing.TB, script string) []history.Event {
	t.Helper()
	var events []history.Event
	for line := range strings.Lines(strings.ReplaceAll(script, " | ", "\n")) {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		e := history.Event{Op: history.EventOp(words[1]), Round: parseRound(t, words[2])}
		for _, field := range words[3:] {
			setField(t, &e, field)
		}
		for _, e.Node = range Nodes(words[0]) {
			e.Time = time.Duration(len(events) + 1)
			events = append(events, e)
		}
	}
	return events
}

func setField(t testing.TB, e *history.Event, field string) {
	t.Helper()
	switch key, text, _ := strings.Cut(field, "="); key {
	case "value":
		e.Value = text
	case "parent":
		e.Parent = parseRound(t, text)
	case "tree":
		e.Tree = text
	case "for":
		e.For = history.Node(text)
	case "voters":
		e.Voters = Nodes(text)
	case "members":
		e.Config = &history.Config{Scheme: history.Single, Voters: Nodes(text)}
	case "next":
		e.Config.Next = Nodes(text)
	case "learners":
		e.Config.Learners = Nodes(text)
	case "masters":
		e.Config.Masters = Nodes(text)
	case "scheme":
		e.Config.Scheme = history.Scheme(text)
	case "primary":
		e.Config.Primary = history.Node(text)
	case "quorum":
		e.Config.Quorum = int(number(t, text))
	case "promises":
		e.Config.Promises = int(number(t, text))
	case "fast-quorum":
		e.Config.Fast = int(number(t, text))
	case "weights":
		for weight := range strings.SplitSeq(text, ",") {
			e.Config.Weights = append(e.Config.Weights, int(number(t, weight)))
		}
	case "leaders":
		e.Config.Leaders = Nodes(text)
	case "method":
		e.Config.Method = history.Method(text)
	case "pipelined":
		e.Config.Pipelined = true
	case "fast":
		e.Fast = true
	default:
		t.Fatalf("unknown field %q", field)
	}
}

// parseRound reads a round such as 2.7, or "-".
func parseRound(t testing.TB, text string) history.Round {
	t.Helper()
	if text == "-" {
		return history.Round{}
	}
	var parts []uint64
	for part := range strings.SplitSeq(text, ".") {
		parts = append(parts, number(t, part))
	}
	return history.NewRound(parts...)
}

func number(t testing.TB, text string) uint64 {
	t.Helper()
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// Nodes reads names separated by commas.
func Nodes(text string) []history.Node {
	var nodes []history.Node
	for name := range strings.SplitSeq(text, ",") {
		nodes = append(nodes, history.Node(name))
	}
	return nodes
}

// Feed gives events to a check through one reused variable, as the harness does.
func Feed(s checker.Stream, events []history.Event) {
	var e history.Event
	for _, e = range events {
		s.Event(&e)
	}
}

// Shuffle returns another interleaving of the nodes' lines. It takes runs of
// one node's lines, from single lines to all of them.
func Shuffle(events []history.Event, seed uint64) []history.Event {
	rng := rand.New(rand.NewPCG(seed, 0))
	queues := ByNode(events)
	longest := 1 + rng.IntN(len(events)+1)>>rng.IntN(6)
	mixed := make([]history.Event, 0, len(events))
	for len(mixed) < len(events) {
		q := &queues[rng.IntN(len(queues))]
		n := min(len(*q), 1+rng.IntN(longest))
		mixed, *q = append(mixed, (*q)[:n]...), (*q)[n:]
	}
	return mixed
}

// ByNode returns each node's lines, the nodes in the order of their first.
func ByNode(events []history.Event) [][]history.Event {
	var queues [][]history.Event
	index := map[history.Node]int{}
	for _, e := range events {
		i, ok := index[e.Node]
		if !ok {
			i, index[e.Node], queues = len(queues), len(queues), append(queues, nil)
		}
		queues[i] = append(queues[i], e)
	}
	return queues
}

// Case is a script with the rule that it breaks first, or none.
type Case struct {
	Name, Script string
	Rule         checker.Rule
	// Certain says that the check must be Broken before the trace ends.
	Certain bool
	// Says is a part of the explanation.
	Says string
}

// Run checks each case as written and in other interleavings.
func Run(t *testing.T, fresh func() checker.Stream, cases []Case) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			events := Parse(t, c.Script)
			want := checker.Valid
			if c.Rule != "" {
				want = checker.Invalid
			}
			for seed := range uint64(40) {
				s := fresh()
				Feed(s, events)
				broken, got := s.Broken(), s.Result(true)
				if got.Verdict != want || got.Rule != c.Rule || broken != c.Certain {
					t.Fatalf("order %d: got %v %q, certain %v; want %v %q, certain %v\n%s\n%q",
						seed, got.Verdict, got.Rule, broken, want, c.Rule, c.Certain, got.Explanation, got.Warnings)
				}
				if seed == 0 && c.Rule != "" {
					t.Log(got.Explanation)
					if !strings.Contains(got.Explanation, c.Says) || len(got.Events) == 0 || got.Time == 0 {
						t.Errorf("want events, a time and the words %q, got %+v", c.Says, got)
					}
				}
				events = Shuffle(events, seed)
			}
		})
	}
}

// Fed gives a script's events to a check, and returns the check.
func Fed[S checker.Stream](t testing.TB, s S, script string) S {
	t.Helper()
	Feed(s, Parse(t, script))
	return s
}
