package diagram

import (
	"cmp"
	"maps"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/results"
)

const (
	// maxRows is about how many steps a diagram has, besides those that end a write.
	maxRows = 30
	// maxHops is how many messages lie between evidence and the earliest step shown for it.
	// What the evidence rests on gets one fewer.
	maxHops = 3
)

// slice is the steps that are shown.
type slice struct {
	*Recorder
	kept map[*step]bool
	rows int
}

// Diagram returns what the replay showed. Call it when the replay is over.
func (r *Recorder) Diagram() *results.Diagram {
	f := r.plan.finding
	d := &results.Diagram{Check: f.Check, Rule: f.Rule}
	if r.diverged {
		d.Missing = "the replay did not repeat the run, so the system is not deterministic"
		return d
	}
	leads := r.leads()
	s := &slice{Recorder: r, kept: map[*step]bool{}}
	for _, l := range leads {
		s.keep(l.step)
	}
	s.grow(leads)
	if d.Steps = s.describe(leads); len(d.Steps) == 0 {
		d.Missing = "no step of a node could be tied to the evidence"
	}
	return d
}

// leads returns the steps that the diagram starts from, the evidence first, and then the latest.
func (r *Recorder) leads() []finding {
	leads := slices.Clone(r.found)
	for _, c := range r.plan.evidence {
		last := node.ParseID(c.Last().Node)
		for _, steps := range [][]finding{c.answers, c.requests} {
			if l, ok := lastAt(steps, last); ok {
				l.blamed = len(l.answers) > 0 || len(c.answers) == 0
				leads = append(leads, l)
			}
		}
	}
	if f := r.plan.finding; len(f.Events)+len(f.Ops) == 0 {
		leads = r.lastActs()
	}
	slices.SortStableFunc(leads, func(a, b finding) int { return cmp.Or(rank(a)-rank(b), b.order-a.order) })
	return leads
}

func rank(f finding) int {
	if f.blamed {
		return 0
	}
	return 1
}

// lastAt returns the last of some steps at a node or, failing that, anywhere.
func lastAt(steps []finding, id node.ID) (finding, bool) {
	for _, f := range slices.Backward(steps) {
		if f.node == id {
			return f, true
		}
	}
	if len(steps) == 0 {
		return finding{}, false
	}
	return steps[len(steps)-1], true
}

// lastActs stands in where a check cites no line. It returns the step in which a node
// died or, if none did, the last in which each node took each type of message.
func (r *Recorder) lastActs() []finding {
	for _, i := range r.plan.run.Incidents {
		if (i.Type == history.Crashed || i.Type == history.Halted) && i.Time == r.plan.finding.Time && len(i.Nodes) > 0 {
			if steps := r.steps[node.ParseID(i.Nodes[0])]; len(steps) > 0 {
				return []finding{r.find(steps[len(steps)-1], lead{blamed: true})}
			}
		}
	}
	var leads []finding
	for _, steps := range r.steps {
		var seen []string
		for _, s := range slices.Backward(steps) {
			if input := s.input(); (input != "" || len(s.sent) > 0) && !slices.Contains(seen, input) {
				seen, leads = append(seen, input), append(leads, r.find(s, lead{}))
			}
		}
	}
	slices.SortFunc(leads, func(a, b finding) int { return b.order - a.order })
	return leads[:min(len(leads), maxRows/2)]
}

// keep adds a step and, since a write only delays what a node does, the step that began its write.
func (s *slice) keep(at *step) {
	if !s.kept[at] {
		s.kept[at] = true
		if w := s.origin(at); w != at {
			s.keep(w)
		} else {
			s.rows++
		}
	}
}

// origin returns the step whose input a step acts on. For the end of a write that is the
// step that began it. A log that writes in batches begins one write as the last ends, and
// then the best guess is the last input that the node took before, and did not act on.
func (s *slice) origin(at *step) *step {
	w := at.writer
	switch {
	case w == nil:
		return at
	case w.cause != results.ByDisk:
		return w
	}
	for _, earlier := range slices.Backward(s.before(w)) {
		if w.writer != nil && earlier.order <= w.writer.order {
			break
		}
		if from := earlier.letter; from != nil && len(earlier.sent) == 0 && slices.ContainsFunc(at.sent, func(l *letter) bool { return l.to == from.sender.node }) {
			return earlier
		}
	}
	return at
}

// before returns the steps that a node took before one of its own, as far as they are held.
func (s *slice) before(at *step) []*step {
	lists := [][]*step{s.steps[at.node]}
	for _, f := range s.found {
		lists = append(lists, f.before)
	}
	for _, steps := range lists {
		if i, found := slices.BinarySearchFunc(steps, at.order, func(s *step, order int) int { return s.order - order }); found {
			return steps[:i]
		}
	}
	return nil
}

// grow works back from the leads a message at a time, until the rows run out.
func (s *slice) grow(leads []finding) {
	// trail is a step, and how many more messages may be followed from it.
	type trail struct {
		*step
		hops int
	}
	var edge []trail
	for _, l := range leads {
		if l.event != nil && l.event.Op == history.Elect && l.time < s.plan.start-s.plan.timeout {
			// It is enough to know who led.
			continue
		}
		hops := maxHops - rank(l)
		edge = append(edge, trail{l.step, hops})
		for _, arrival := range s.quorum(l) {
			if s.rows < maxRows*2/3 {
				s.keep(arrival)
				edge = append(edge, trail{arrival, hops})
			}
		}
	}
	for first := true; len(edge) > 0; first = false {
		var next []trail
		for _, at := range edge {
			l := s.origin(at.step).letter
			if at.hops == 0 || l == nil || l.sender.order == 0 || s.kept[l.sender] || s.rows >= maxRows && !first {
				continue
			}
			// Beyond the first hop, a step earns its row by starting or reporting something.
			if from := s.origin(l.sender); first || from.letter == nil || len(s.eventsOf(from))+len(s.eventsOf(l.sender)) > 0 {
				s.keep(l.sender)
				next = append(next, trail{l.sender, at.hops - 1})
			}
		}
		edge = next
	}
}

func (s *slice) eventsOf(at *step) []history.Event {
	return s.plan.run.Events[at.firstEvent:at.endEvent]
}

// quorum returns the steps in which a lead's node heard from the voters that it names.
func (s *slice) quorum(l finding) []*step {
	var arrivals []*step
	claims := s.eventsOf(l.step)
	if l.event != nil {
		claims = []history.Event{*l.event}
	}
	for _, claim := range claims {
		voters := node.ParseSet(claim.Voters)
		if claim.Op == history.Output && voters == 0 {
			// A turtle's output rests on whichever inputs its node has heard.
			voters, claim.Round = node.First(int(node.MaxID)), claim.Round.Prefix(1)
		}
		for voter := range voters.Without(l.node).All() {
			if arrival := s.heard(l, voter, &claim); arrival != nil {
				arrivals = append(arrivals, arrival)
			}
		}
	}
	return arrivals
}

// heard looks among the messages from a voter, of the type that completed the quorum. It
// prefers the first whose sending went with a report about the claimed round, and else
// takes the last. If no message completed the quorum, only such a report will do.
func (s *slice) heard(l finding, voter node.ID, claim *history.Event) *step {
	var best, last *step
	wanted := l.input()
	for _, at := range slices.Backward(l.before) {
		got := at.letter
		if got == nil || got.sender.node != voter || l.letter != nil && typeName(got.message) != wanted {
			continue
		}
		if last == nil && l.letter != nil {
			last = at
		}
		if slices.ContainsFunc(slices.Concat(s.eventsOf(got.sender), s.eventsOf(s.origin(got.sender))), func(e history.Event) bool { return covers(&e, claim) }) {
			best = at
		} else if best != nil {
			break
		}
	}
	if best == nil || l.letter != nil && l.letter.sender.node == voter {
		return last
	}
	return best
}

func (s *slice) inOrder() []*step {
	return slices.SortedFunc(maps.Keys(s.kept), func(a, b *step) int { return a.order - b.order })
}
