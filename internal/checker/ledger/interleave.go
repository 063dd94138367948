package ledger

import (
	"fmt"
	"slices"
	"strings"
)

// interleaving merges the actors' lines into one sequence in which each line
// comes after the steps that it needs. Taking a line never blocks another, so
// taking whichever can go finds such a sequence whenever there is one.
type interleaving struct {
	l     *Ledger
	taken *steps
	// all, if set, holds the steps of the whole trace. A need that none of them
	// meets is reported and then waived.
	all *steps

	// queues holds each actor's first line that has arrived and cannot go yet.
	queues []queue
	// onRound heads, for each round, the list of the actors that wait on it.
	onRound []Actor
	ready   []Actor
	scratch []need
}

type queue struct {
	head Line
	need need
	// next is the next actor in the same list of waiters.
	next Actor
	// onVoter heads the list of those that wait for this actor's vote, promise or timeout.
	onVoter Actor
}

// checkOrder reports the steps that are missing, and those that come too late
// in every interleaving. The search is made once for all audits.
func (l *Ledger) checkOrder() {
	if l.gapsUpTo != l.Lines() {
		l.gaps, l.gapsUpTo = nil, l.Lines()
		l.findGaps()
	}
	for _, gap := range l.gaps {
		l.common.place(l.common.lacks(), gap)
	}
}

func (l *Ledger) findGaps() {
	if l.interleave(nil).stuck() == 0 {
		return
	}
	all := l.newSteps()
	for line := Line(1); line <= l.records.Last(); line++ {
		all.take(line, l.Record(line), func(ID) {})
	}
	if in := l.interleave(all); in.stuck() != 0 {
		in.reportCycle()
	}
}

func (l *Ledger) interleave(all *steps) *interleaving {
	in := &interleaving{
		l: l, taken: l.newSteps(), all: all,
		queues: make([]queue, len(l.actors)), onRound: make([]Actor, l.Last()+1),
	}
	for line := Line(1); line <= l.records.Last(); line++ {
		r := l.Record(line)
		if in.queues[r.Actor].head != 0 {
			continue
		}
		in.try(line, r)
		for len(in.ready) > 0 {
			who := in.ready[len(in.ready)-1]
			in.ready = in.ready[:len(in.ready)-1]
			at := in.queues[who].head
			for at != 0 && at <= line && in.try(at, l.Record(at)) {
				at = l.Record(at).next
			}
		}
	}
	return in
}

// try takes a line, or else makes its actor wait.
func (in *interleaving) try(line Line, r *Record) bool {
	q := &in.queues[r.Actor]
	in.scratch = in.taken.needs(in.scratch[:0], line, r)
	for _, n := range in.scratch {
		if in.taken.source(n) != 0 {
			continue
		}
		if in.all != nil && in.all.source(n) == 0 {
			in.reportMissing(line, n)
			continue
		}
		list := &in.onRound[n.id]
		if n.voter != 0 {
			list = &in.queues[n.voter].onVoter
		}
		q.head, q.need, q.next, *list = line, n, *list, r.Actor
		return false
	}
	q.head = 0
	in.taken.take(line, r, func(id ID) { in.wake(&in.onRound[id]) })
	if r.Kind == Vote || r.Kind == Promise || r.Kind == Timeout {
		in.wake(&q.onVoter)
	}
	return true
}

func (in *interleaving) wake(list *Actor) {
	for ; *list != 0; *list = in.queues[*list].next {
		in.ready = append(in.ready, *list)
	}
}

// stuck returns the first line that could not be taken, or 0.
func (in *interleaving) stuck() Line {
	var first Line
	for _, q := range in.queues {
		if q.head != 0 && (first == 0 || q.head < first) {
			first = q.head
		}
	}
	return first
}

func (in *interleaving) reportMissing(line Line, n need) {
	rule, step := in.l.explain(line, n)
	if f := in.l.common.place(&in.l.gaps, finding{rule: rule, lines: []Line{line}, missing: n}); f != nil {
		f.text = fmt.Sprintf("%s. That rests on %s, which was never reported.", in.l.Did(line), step)
		if n.voter != 0 {
			f.text = fmt.Sprintf("%s and counted %s, which %s never reported.", in.l.Did(line), step, in.l.ActorName(n.voter))
		}
	}
}

// cycleLinks bounds how much of a cycle an explanation spells out.
const cycleLinks = 4

// reportCycle follows who waits for whom until it comes round. Every need that
// still blocks has a source, and the actor of that source is blocked too.
func (in *interleaving) reportCycle() {
	l := in.l
	var cycle []queue
	seen := map[Actor]int{}
	for who := l.Record(in.stuck()).Actor; ; who = l.Record(in.all.source(in.queues[who].need)).Actor {
		if start, ok := seen[who]; ok {
			cycle = cycle[start:]
			break
		}
		seen[who] = len(cycle)
		cycle = append(cycle, in.queues[who])
	}
	first := slices.Index(cycle, slices.MinFunc(cycle, func(a, b queue) int { return int(a.head - b.head) }))
	cycle = slices.Concat(cycle[first:], cycle[:first])

	var lines []Line
	var text strings.Builder
	for _, q := range cycle[:min(len(cycle), cycleLinks)] {
		source := in.all.source(q.need)
		_, step := l.explain(q.head, q.need)
		lines = append(lines, q.head, source)
		fmt.Fprintf(&text, "%s. That rests on %s, which %s reported only after ", l.Did(q.head), step, l.Who(source))
	}
	if len(cycle) > cycleLinks {
		fmt.Fprintf(&text, "a chain of %d more such steps, which began after ", len(cycle)-cycleLinks)
	}
	rule, _ := l.explain(cycle[0].head, cycle[0].need)
	if f := l.common.place(&l.gaps, finding{rule: rule, lines: lines}); f != nil {
		f.text = text.String() + l.Did(cycle[0].head) + ". No order of the nodes' lines puts each step after what it rests on."
	}
}
