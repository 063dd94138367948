package pcon

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// finding is a break of a rule. The first of steps is the one at fault.
type finding struct {
	rule  checker.Rule
	steps []*step
	text  string
}

// compare orders steps so that a cause comes before its effects, however they arrived.
func compare(a, b *step) int {
	return cmp.Or(a.in.round.Compare(b.in.round), cmp.Compare(a.kind, b.kind),
		cmp.Compare(len(a.in.in.name), len(b.in.in.name)), cmp.Compare(a.in.in.name, b.in.in.name))
}

// keepFirst adds f to a sorted list that has only the first finding of each rule.
func keepFirst(list []finding, f finding) []finding {
	switch i := slices.IndexFunc(list, func(g finding) bool { return g.rule == f.rule }); {
	case i < 0:
		list = append(list, f)
	case compare(f.steps[0], list[i].steps[0]) < 0:
		list[i] = f
	}
	slices.SortFunc(list, func(f, g finding) int { return cmp.Or(compare(f.steps[0], g.steps[0]), cmp.Compare(f.rule, g.rule)) })
	return list
}

func results(list []finding) (all []checker.Result) {
	for _, f := range list {
		events := make([]history.Event, len(f.steps))
		for i, s := range f.steps {
			events[i] = s.event()
		}
		all = append(all, checker.Violation(f.rule, f.text, events))
	}
	return all
}

func (s *step) event() history.Event {
	e := history.Event{Time: s.time, Node: s.by.name, Op: s.kind.op(), Tree: s.in.in.name, Round: s.in.round}
	if s.offer != nil {
		e.Value = s.offer.value
	}
	return e
}

func (b *ballot) String() string {
	if b.in.name == "" {
		return "ballot " + b.round.String()
	}
	return fmt.Sprintf("ballot %v of tree %q", b.round, b.in.name)
}

// String tells the step as the start of a sentence.
func (s *step) String() string {
	did := [kinds]string{"promised", "endorsed", "proposed", "voted for", "committed"}[s.kind]
	if s.offer == nil {
		return fmt.Sprintf("%s %s %v", s.by.name, did, s.in)
	}
	return fmt.Sprintf("%s %s %q in %v", s.by.name, did, s.offer.value, s.in)
}

func brokenPromise(s, later *step) finding {
	return finding{BrokenPromise, []*step{s, later}, fmt.Sprintf(
		"%v, and after that %v. A node that has entered a ballot must take no step in a lower one, or the higher one's leader has been told too little.", later, s)}
}

func doubleEndorsement(s, other *step) finding {
	return finding{DoubleEndorsement, []*step{s, other}, fmt.Sprintf(
		"%v, and then %q as well. A node endorses one value in a ballot, so that no two values get a quorum.", other, s.offer.value)}
}

func (c *Checker) twoProposals(s *step, other *offer) finding {
	k, how := add, func(o *offer) string { return "by " + quorum.Set(c.names(o.added[seen])) }
	if c.opts.Model == BPCon {
		k, how = endorse, func(o *offer) string { return "endorsed by " + quorum.Set(c.names(o.endorsed[seen])) }
	}
	// The step at fault is of the one kind, whichever arrived last.
	steps := slices.Concat(s.in.stepsOf(k, s.offer), s.in.stepsOf(k, other))
	return finding{TwoProposals, steps, fmt.Sprintf("There are two proposals in %v: %q, %s, and %q, %s. Nodes may vote for either.%s",
		s.in, other.value, how(other), s.offer.value, how(s.offer), c.quorumNote())}
}

// stepsOf returns each node's first step of a kind for an offer, or for any if that is nil.
func (b *ballot) stepsOf(k kind, o *offer) (steps []*step) {
	for s := b.last; s != nil; s = s.previous {
		if s.kind == k && (o == nil || s.offer == o) {
			steps = append(slices.DeleteFunc(steps, func(later *step) bool { return later.by == s.by }), s)
		}
	}
	slices.Reverse(steps)
	return steps
}

func (c *Checker) quorumNote() string {
	note := " A quorum is " + quorum.Describe(c.config)
	if len(c.fake) > 0 {
		note += ", and the Byzantine " + quorum.Set(c.fake) + " may be counted in any"
	}
	return note + "."
}

// stuck explains the steps that no interleaving enables, the first of each rule.
func (c *Checker) stuck() (found []finding) {
	if c.config == nil {
		return nil
	}
	first := map[checker.Rule]*step{}
	var head *step
	for _, a := range c.acceptors {
		for _, s := range a.queue {
			if rule := c.lacks(s, seen); rule != "" && (first[rule] == nil || compare(s, first[rule]) < 0) {
				first[rule] = s
			}
		}
		if len(a.queue) > 0 && (head == nil || compare(a.queue[0], head) < 0) {
			head = a.queue[0]
		}
	}
	for rule, s := range first {
		found = keepFirst(found, c.explain(rule, s, seen))
	}
	if len(found) > 0 || head == nil {
		return found
	}
	// Each step that waits has what it needs somewhere, behind another that waits.
	f := c.explain(c.lacks(head, taken), head, taken)
	f.text += " The missing steps were reported, but in every order of the nodes' lines they come too late."
	return []finding{f}
}

// explain says how the messages in scope fall short of enabling s.
func (c *Checker) explain(rule checker.Rule, s *step, among scope) finding {
	f := finding{rule: rule, steps: []*step{s}}
	only := func(who set, did string) string {
		if who == 0 {
			return fmt.Sprintf("%v, when no honest node had %s.", s, did)
		}
		return fmt.Sprintf("%v, when of the honest nodes only %s had %s.", s, quorum.Set(c.names(who)), did)
	}
	switch {
	case rule == UnsafeValue:
		c.explainUnsafe(&f, among)
	case rule == NoPromises:
		f.text = only(c.promisers(s.in, among), "promised that ballot") + " It takes a quorum's promises to know which values are safe."
	case rule == NotChosen:
		var most set
		for _, o := range s.in.offers {
			if bits.OnesCount64(uint64(o.voted[among])) > bits.OnesCount64(uint64(most)) {
				most = o.voted[among]
			}
		}
		f.text, f.steps = only(most, "voted for one value there"), append(f.steps, s.in.stepsOf(vote, nil)...)
	case c.opts.Model == PCon:
		f.text = fmt.Sprintf("%v, when no leader had proposed that value there.", s)
		f.steps = append(f.steps, s.in.stepsOf(add, nil)...)
		return f
	default:
		f.text = only(s.offer.endorsed[among], "endorsed it") + " A leader may tell each node another value, so it takes a quorum's endorsements to make a proposal."
		f.steps = append(f.steps, s.in.stepsOf(endorse, nil)...)
	}
	f.text += c.quorumNote()
	return f
}

// explainUnsafe cites the latest vote of each node that promised.
func (c *Checker) explainUnsafe(f *finding, among scope) {
	s := f.steps[0]
	promised := c.promisers(s.in, among)
	f.text = fmt.Sprintf("%v, but the promises of %s do not rule out that another value was chosen before.", s, quorum.Set(c.names(promised)))
	for _, lower := range slices.Backward(s.in.below()) {
		for _, v := range lower.stepsOf(vote, nil) {
			if promised&v.by.bit != 0 {
				promised &^= v.by.bit
				f.steps = append(f.steps, v)
				f.text += fmt.Sprintf(" %s had last voted for %q, in ballot %v.", v.by.name, v.offer.value, lower.round)
			}
		}
	}
	f.text += " A value is safe if a quorum has never voted, or if it was safe in an earlier ballot and a quorum has neither voted against it there nor voted since."
}
