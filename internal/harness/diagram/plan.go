package diagram

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/results"
)

const (
	// maxEvents and maxCalls are how much of the evidence is explained, from its end.
	maxEvents = 8
	maxCalls  = 5
	// lookBack is how many timeouts before a lead the steps are kept.
	lookBack = 10
)

// lead is a reason to show a step.
type lead struct {
	// event is the line of the trace that the step reported, if that is the reason.
	event *history.Event
	// blamed is set for the evidence itself, and not for what that rests on.
	blamed bool
}

// call is an operation in the evidence, and the steps that served it.
type call struct {
	phrase.Call
	client            node.Client
	requests, answers []finding
}

// plan says, from the first run's records, what to look out for in the replay.
type plan struct {
	run     *results.Run
	finding results.Finding
	// events and calls are by their places in the trace and in the history.
	events map[int]lead
	calls  map[int]*call
	// evidence holds the calls in order.
	evidence []*call
	// windows are the times at which steps are kept, sorted by their starts.
	windows []window
	timeout time.Duration
	// start is when the evidence begins, and end when the last lead is over.
	start, end time.Duration
}

type window struct{ from, to time.Duration }

func newPlan(run *results.Run, f results.Finding, timeout time.Duration) *plan {
	p := &plan{run: run, finding: f, events: map[int]lead{}, calls: map[int]*call{}, timeout: timeout, start: f.Time}
	for _, e := range f.Events[max(len(f.Events)-maxEvents, 0):] {
		if i := p.locate(&e); i >= 0 {
			p.follow(i, true)
			p.start = min(p.start, e.Time)
		}
	}
	calls := phrase.Calls(f.Ops)
	for _, c := range calls[max(len(calls)-maxCalls, 0):] {
		p.followCall(c)
	}
	p.watch(f.Time, f.Time)
	slices.SortFunc(p.windows, func(a, b window) int { return cmp.Compare(a.from, b.from) })
	return p
}

func (p *plan) watch(from, to time.Duration) {
	p.windows, p.end = append(p.windows, window{from - lookBack*p.timeout, to}), max(p.end, to)
}

// watches must be asked about times in order.
func (p *plan) watches(now time.Duration) bool {
	for len(p.windows) > 0 && p.windows[0].to < now {
		p.windows = p.windows[1:]
	}
	return len(p.windows) > 0 && p.windows[0].from <= now
}

func same(a, b *history.Event) bool {
	return a.Time == b.Time && a.Node == b.Node && a.Op == b.Op && a.Round == b.Round && a.Tree == b.Tree
}

// since returns the place of the first line of the trace at or after a time.
func (p *plan) since(t time.Duration) int {
	i, _ := slices.BinarySearchFunc(p.run.Events, t, func(e history.Event, t time.Duration) int { return cmp.Compare(e.Time, t) })
	return i
}

// locate returns the place of a piece of evidence in the trace, or -1.
func (p *plan) locate(e *history.Event) int {
	for i := p.since(e.Time); i < len(p.run.Events) && p.run.Events[i].Time == e.Time; i++ {
		if same(e, &p.run.Events[i]) {
			return i
		}
	}
	return -1
}

// latest returns the place of the last line before end that fits, or -1.
func (p *plan) latest(end int, fits func(*history.Event) bool) int {
	for i := end - 1; i >= 0; i-- {
		if fits(&p.run.Events[i]) {
			return i
		}
	}
	return -1
}

// follow makes a lead of a line of the trace, and of what it rests on: a commit on the
// proposal, and a proposal on its leader's election.
func (p *plan) follow(i int, blamed bool) {
	if i < 0 {
		return
	}
	e := &p.run.Events[i]
	p.events[i] = lead{e, blamed || p.events[i].blamed}
	p.watch(e.Time, e.Time)
	switch e.Op {
	case history.Commit:
		p.followProposal(i)
	case history.Add:
		p.follow(p.latest(i, func(o *history.Event) bool { return o.Op == history.Elect && o.Node == e.Node && covers(e, o) }), false)
	}
}

// followProposal makes a lead of the add that a commit is about. Where several nodes report
// it, one is enough: the committer's own, if none is a lead already.
func (p *plan) followProposal(commit int) {
	e := &p.run.Events[commit]
	proposes := func(o *history.Event) bool { return o.Op == history.Add && o.Round == e.Round && o.Tree == e.Tree }
	for _, l := range p.events {
		if proposes(l.event) {
			return
		}
	}
	add := p.latest(commit, func(o *history.Event) bool { return o.Node == e.Node && proposes(o) })
	if add < 0 {
		add = p.latest(commit, proposes)
	}
	if add >= 0 {
		p.events[add] = lead{event: &p.run.Events[add]}
		p.watch(p.run.Events[add].Time, p.run.Events[add].Time)
	}
}

// followCall watches an operation, and follows the proposals that carried it.
func (p *plan) followCall(evidence phrase.Call) {
	first := evidence.First()
	c := &call{Call: evidence, client: smr.Command(first.Command).ID().Client}
	// The evidence may hold only one of the operation's two lines.
	ops := p.run.Ops
	for i := min(first.Index, len(ops)) - 1; c.Invoke == nil && i >= 0; i-- {
		if ops[i].Process == first.Process {
			c.Invoke = &ops[i]
		}
	}
	for i := first.Index + 1; c.Done == nil && i < len(ops); i++ {
		if ops[i].Process == first.Process {
			c.Done = &ops[i]
		}
	}
	if c.client == 0 || c.Invoke == nil {
		return
	}
	p.calls[c.First().Index], p.calls[c.Last().Index], p.evidence = c, c, append(p.evidence, c)
	p.watch(c.First().Time, c.Last().Time)
	p.start = min(p.start, c.First().Time)
	// A request that was sent again may be proposed after the operation has ended.
	end := max(c.Last().Time, p.finding.Time)
	var adds []int
	carries := carrier(c.Invoke.Command)
	for i, last := p.since(c.Invoke.Time), p.since(end+1); i < last; i++ {
		if e := &p.run.Events[i]; e.Op == history.Add && carries(e.Value) {
			adds = append(adds, i)
		}
	}
	// A command that was proposed twice may have been executed twice.
	if len(adds) > 0 {
		p.follow(adds[0], false)
		if first, last := &p.run.Events[adds[0]], adds[len(adds)-1]; p.run.Events[last].Round != first.Round || p.run.Events[last].Tree != first.Tree {
			p.follow(last, false)
		}
	}
}

// carrier returns a test of whether a value in the trace holds a command, or its digest.
func carrier(command string) func(value string) bool {
	digest := smr.Digest([]byte(command))
	return func(value string) bool {
		for part := range strings.SplitSeq(value, history.BatchSeparator) {
			if part == command || part == digest {
				return true
			}
		}
		return false
	}
}

// covers reports whether e concerns the round of about or, within its epoch, a later one.
// An event without a tree is about all trees.
func covers(e, about *history.Event) bool {
	return (e.Tree == about.Tree || e.Tree == "" || about.Tree == "") && !e.Round.IsZero() && !about.Round.IsZero() &&
		e.Round.Part(0) == about.Round.Part(0) && e.Round.Compare(about.Round) >= 0
}
