// Package voting checks a trace against the models of "Consensus Refined". They
// describe consensus by nothing but the votes that nodes cast in each round, and form
// a tree: each model adds guards to the one that it refines. Its root is Voting, in
// which a decision needs a quorum's votes, and no member of a quorum that voted for
// one value ever votes for another.
//
// It needs no proposals, so it can judge rounds in which nodes vote for different
// values. It sees a quorum that nobody counted, and so a defection that has not yet
// led to a second decision. It does not see a vote that was not reported, where a
// value came from, or what replicas and clients make of a decision.
package voting

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// Checker is the check voting. It is a checker.Stream.
type Checker struct {
	model *Model
	// instances is in the order of first mention, which keeps verdicts repeatable.
	instances []*instance
	byTree    map[string]*instance
	// shared is the unnamed tree's membership, which holds for those without their own.
	shared *history.Config
	// unreadable describes the first event that could not be judged.
	unreadable *checker.Result
}

// New returns a Checker that holds each tree to a model, and to all that it refines.
func New(model *Model) *Checker { return &Checker{model: model, byTree: map[string]*instance{}} }

// Event implements checker.Stream.
func (c *Checker) Event(e *history.Event) {
	switch {
	case e.Op == history.Configure && e.Config != nil:
		c.configure(e)
	case e.Op != history.Vote && e.Op != history.Commit:
	case e.Value == "" || e.Round.IsZero():
		c.reject(e, "it needs a round and a value")
	case e.Op == history.Vote:
		in := c.instance(e.Tree)
		in.votes = append(in.votes, stepOf(e))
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
		c.reject(e, err.Error())
	case *config == nil:
		*config = e.Config
	case !quorum.Same(*config, e.Config):
		c.reject(e, "the tree already has another membership")
	}
}

func (c *Checker) reject(e *history.Event, why string) {
	if c.unreadable == nil {
		c.unreadable = &checker.Result{
			Rule: ledger.BadEvent, Time: e.Time, Events: []history.Event{*e},
			Explanation: fmt.Sprintf("An event %q from node %q cannot be judged: %s.", e.Op, e.Node, why),
		}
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

// Result implements checker.Stream. It names the most abstract guard that broke.
func (c *Checker) Result(complete bool) checker.Result {
	var votes, decisions int
	configured := true
	for _, in := range c.instances {
		in.prepare(c.shared)
		votes, decisions = votes+len(in.votes), decisions+len(in.decisions)
		configured = configured && in.quorums != nil
	}
	broken, doubt := c.judge(complete && c.unreadable == nil)
	r := checker.Result{Verdict: checker.Valid}
	switch {
	case broken != nil:
		r = *broken
	case c.unreadable != nil:
		r = *c.unreadable
	case votes == 0:
		r = checker.Result{Rule: ledger.NoTrace, Explanation: "No node reported a vote, so there is nothing to check."}
	case !configured:
		r = checker.Result{Rule: ledger.NoTrace, Explanation: "No config was reported, so it is not known which votes make a quorum."}
	case doubt != nil:
		r = *doubt
		r.Verdict, r.Rule = checker.Unknown, ledger.CutShort
		r.Explanation = "The records were cut short, so a lost line may explain this: " + r.Explanation
	}
	r.Summary = fmt.Sprintf("%d votes and %d decisions, against the model %s", votes, decisions, c.model.name)
	return r
}

// judge returns the first break that is certain or else, if lost lines may explain
// some, the first of those.
func (c *Checker) judge(complete bool) (broken, doubt *checker.Result) {
	if !slices.ContainsFunc(c.instances, func(in *instance) bool { return len(in.votes) > 0 }) {
		return nil, nil
	}
	for _, g := range c.model.allGuards() {
		for _, in := range c.instances {
			if in.quorums == nil {
				continue
			}
			switch f := g.check(in); {
			case f == nil:
			case complete || !g.lack:
				return f.result(g.rule), nil
			case doubt == nil:
				doubt = f.result(g.rule)
			}
		}
	}
	return nil, doubt
}
