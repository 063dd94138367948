// Package voting checks a trace against the models of "Consensus Refined". They
// describe consensus by little but the votes that nodes cast in each round, and form
// a tree, in which each model adds guards to the one that it refines:
//
//	Voting                     a decision needs a quorum's votes, and none of its voters defects
//	└─ Same Vote               a round has votes for one value, and that value is safe
//	   ├─ Observing Quorums    every node always holds a safe candidate
//	   └─ MRU Vote             a safe value is found in a quorum's most recent vote
//
// Voting needs no proposals, so it can judge rounds in which nodes vote for different
// values. The check sees a quorum that nobody counted, and so a defection that has not
// yet led to a second decision. It does not see a vote that was not reported, where a
// value came from, or what replicas and clients make of a decision.
package voting

import (
	"errors"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

// Checker is the check voting. It is a checker.Stream.
type Checker struct {
	model *Model
	// instances is in the order of first mention, which keeps verdicts repeatable.
	instances []*instance
	byTree    map[string]*instance
	// shared is the unnamed tree's membership, which holds for those without their own.
	shared  *history.Config
	rejects checker.Rejects
}

// New returns a Checker that holds each tree to a model, and to all that it refines.
func New(model *Model) *Checker { return &Checker{model: model, byTree: map[string]*instance{}} }

// Event implements checker.Stream.
func (c *Checker) Event(e *history.Event) {
	switch {
	case e.Op == history.Configure && e.Config != nil:
		c.configure(e)
	case e.Op != history.Vote && e.Op != history.Commit && (e.Op != history.Endorse || !c.model.readsCandidates):
	case e.Value == "" || e.Round.IsZero():
		c.rejects.Add(e, errors.New("it needs a round and a value"))
	case e.Op == history.Vote:
		in := c.instance(e.Tree)
		in.votes = append(in.votes, stepOf(e))
	case e.Op == history.Endorse:
		in := c.instance(e.Tree)
		in.candidates = append(in.candidates, stepOf(e))
	default:
		in := c.instance(e.Tree)
		in.decisions = append(in.decisions, stepOf(e))
	}
}

func (c *Checker) configure(e *history.Event) {
	config := &c.shared
	if e.Tree != "" {
		config = &c.instance(e.Tree).config
	}
	switch err := quorum.Validate(e.Config); {
	case err != nil:
		c.rejects.Add(e, err)
	case *config == nil:
		*config = e.Config
	case !quorum.Same(*config, e.Config):
		c.rejects.Add(e, errors.New("the tree already has another membership"))
	}
}

func (c *Checker) instance(tree string) *instance {
	in := c.byTree[tree]
	if in == nil {
		in = &instance{tree: tree}
		c.byTree[tree], c.instances = in, append(c.instances, in)
	}
	return in
}

// Op implements checker.Stream. The models say nothing of clients.
func (c *Checker) Op(*history.Op) {}

// Broken implements checker.Stream. The guards speak of whole rounds, so they are
// judged only at the end.
func (c *Checker) Broken() bool { return false }

// Result implements checker.Stream. It names the most abstract guard that broke, and
// the others among the warnings.
func (c *Checker) Result(complete bool) checker.Result {
	var votes, decisions, candidates int
	configured := true
	for _, in := range c.instances {
		in.prepare(c.shared)
		votes, decisions, candidates = votes+len(in.votes), decisions+len(in.decisions), candidates+len(in.candidates)
		configured = configured && in.quorums != nil
	}
	found := checker.Findings{Rejects: c.rejects}
	if votes > 0 {
		found.Broken, found.Doubts = c.judge(complete && c.rejects.None(), candidates > 0)
	}
	switch {
	case votes == 0:
		found.Missing = "No node reported a vote, so there is nothing to check."
	case !configured:
		found.Missing = "No config was reported, so it is not known which votes make a quorum."
	case candidates == 0 && slices.ContainsFunc(c.model.guards, func(g guard) bool { return g.needsCandidates }):
		found.Missing = "No node reported a candidate (endorse), which the model " + c.model.name + " is about."
	}
	r := found.Result()
	r.Summary = fmt.Sprintf("%s and %s, against %s", phrase.Count(votes, "vote"), phrase.Count(decisions, "decision"), c.model.lineage())
	return r
}

// judge returns the first break of each guard, the most abstract first. Those that lost
// lines may explain are doubts.
func (c *Checker) judge(complete, hasCandidates bool) (broken, doubts []checker.Result) {
	for _, g := range c.model.guards {
		if g.needsCandidates && !hasCandidates {
			continue
		}
		switch f := c.firstBreak(g); {
		case f == nil:
		case complete || !g.lack:
			broken = append(broken, g.result(f))
		default:
			doubts = append(doubts, g.result(f))
		}
	}
	return broken, doubts
}

func (c *Checker) firstBreak(g guard) *finding {
	for _, in := range c.instances {
		if in.quorums == nil {
			continue
		}
		if f := g.check(in); f != nil {
			return f
		}
	}
	return nil
}
