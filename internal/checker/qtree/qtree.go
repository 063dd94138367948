// Package qtree checks that a trace refines the Quorum Tree of Cirisci, Enea
// and Mutluergil, "Quorum Tree Abstractions of Consensus Protocols".
//
// Every proposal is a node of a tree, named by its round, and hangs below the
// proposal that it builds on. The committed nodes and their ancestors are the
// trunk. Theorem 1 of the paper lists what keeps the trunk a single line, and
// above all that no proposal reaches over a committed round. Package ledger
// holds the theorem and counts the quorums. This package ties the trunk to what
// replicas applied and to what clients were told, and describes the trees.
//
// It does not see reads that skip the log, what a state machine makes of a
// command, or a step that is illegal but has not forked the tree. Those are for
// the checks linearizable and ado.
package qtree

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/history"
)

// Model says what a tree stands for.
type Model = ledger.Model

// The two versions of the QTree. Both take many trees through Event.Tree.
const (
	// SingleDecree trees each decide one value, which a child takes from its parent.
	SingleDecree = ledger.SingleDecree
	// SMR trees each decide a sequence, and have no value rule.
	SMR = ledger.SMR
)

// Options says how to read a trace.
type Options struct {
	Model Model
	// Byzantine nodes' lines are ignored, and they may have voted for anything.
	Byzantine []history.Node
	// Clients says that Op will be fed the history, to be tied to the trunk.
	Clients bool
	// Value, if set, gives the value by which the trace names a command, such as its hash.
	Value func(command string) string
}

// Checker is the check qtree. It is a checker.Stream.
type Checker struct {
	ledger   *ledger.Audit
	model    Model
	replicas *replicas
	// clients is nil without Options.Clients.
	clients *clients
	// valued says that some add has a value, and acked that a client was told of a write.
	valued, acked bool
}

// New returns a Checker that has seen nothing.
func New(opts Options) *Checker {
	c := &Checker{model: opts.Model}
	shared := ledger.Options{Model: opts.Model, Byzantine: opts.Byzantine}
	if opts.Clients {
		shared.OnTrunk = func(id ledger.ID) { c.clients.onTrunk(id) }
	}
	c.ledger = ledger.New(shared).Audit()
	c.replicas = newReplicas(c.ledger)
	if opts.Clients {
		c.clients = newClients(c.ledger, opts.Value)
	}
	return c
}

// Ledger returns the Checker's copy of the trace, for another check to read.
func (c *Checker) Ledger() *ledger.Ledger { return c.ledger.Ledger }

// Event implements checker.Stream.
func (c *Checker) Event(e *history.Event) {
	line, r := c.ledger.Take(e)
	switch {
	case r == nil:
		return
	case e.Value == "":
	case r.Kind == ledger.Add:
		c.valued = true
	case r.Kind == ledger.Apply:
		c.replicas.seeValue()
	}
	if c.model == SMR {
		c.replicas.followBranch(line, r)
	} else {
		c.replicas.followSlots(line, r)
	}
}

// Op implements checker.Stream.
func (c *Checker) Op(op *history.Op) {
	c.acked = c.acked || op.Type == history.OK && !op.ReadOnly
	if c.clients != nil && op.Command != "" {
		c.clients.op(op)
	}
}

// Command returns the client's command that a value in the trace names, or else the value.
func (c *Checker) Command(value string) string {
	if c.clients != nil {
		if i, ok := c.clients.index[value]; ok {
			return c.clients.commands.At(i).text
		}
	}
	return value
}

// Broken implements checker.Stream.
func (c *Checker) Broken() bool { return c.ledger.Broken() }

// Result implements checker.Stream. It gives the root cause, and notes the
// other rules that were broken among the warnings.
func (c *Checker) Result(complete bool) checker.Result {
	r := c.ledger.Conclude(complete, func() {
		// Without a tree the verdict is Unknown, and not that every write is lost.
		if c.clients != nil && c.ledger.Count(ledger.Add) > 0 {
			c.clients.conclude()
		}
	})
	if r.Verdict == checker.Valid {
		c.qualify(&r)
	}
	r.Summary = c.ledger.Summary()
	return r
}

// qualify says where a trace is valid only because it gave the rules nothing to judge.
func (c *Checker) qualify(r *checker.Result) {
	switch {
	case c.ledger.Count(ledger.Commit) > 0:
	case c.acked:
		r.Verdict, r.Rule = checker.Unknown, checker.NoTrace
		r.Explanation = "Clients were told that writes had succeeded, but no honest node reported a commit, so no proposal could be held to a decision."
	default:
		r.Warnings = append(r.Warnings, "No commit was reported, so no proposal was held to a decision.")
	}
	if !c.valued {
		r.Warnings = append(r.Warnings, "No proposal (add) has a value, so values were not compared.")
	}
	if c.replicas.bare != nil {
		r.Warnings = append(r.Warnings, "No apply has a value, so what replicas executed was not compared with the proposals.")
	}
}

// Violations returns the earliest break of each rule, the root cause first.
// After Result it includes those that only the end of the trace shows.
func (c *Checker) Violations() []checker.Result { return c.ledger.Violations() }
