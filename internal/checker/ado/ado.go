// Package ado checks that each step of a trace is a legal step of the models
// ADVERT, ADORE and ADoB, from Honoré's "The Atomic Distributed Object Model".
//
// The models know four operations on a tree of caches. A pull elects a leader
// on top of a cache that is as recent as its voters'. An invoke or a reconfig
// extends the leader's branch, and a push commits a part of it. They are safe
// because each operation has conditions, so a broken condition shows a bug at
// the step where it acts, whether or not the tree ever forks because of it.
//
// In the models an operation is atomic, and operations come in logical time. A
// trace is brought into that order without sorting it: a promise or a vote is
// judged against the lines that its own node reported before it, and an
// operation against the promises and votes of its own epoch. Package ledger
// counts the quorums, and finds the fork if one comes.
//
// ADoB adds timeouts and Byzantine nodes, and drops reconfig. It takes over when the
// trace's config says that leaders take turns.
//
// It does not see reads, clients, or what a node holds without having voted.
package ado

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/history"
)

// Options says how to read a trace.
type Options struct {
	// Beside may be another check that is given every event. If that keeps a ledger
	// of SMR trees, as qtree can, this one reads along, which halves the cost of the two.
	Beside checker.Stream
	// Byzantine nodes' lines are ignored, and they may have voted for anything. Only ADoB
	// allows for them. A Beside must have been given the same.
	Byzantine []history.Node
}

// keeper is a check that lets others read its copy of the trace.
type keeper interface{ Ledger() *ledger.Ledger }

// Checker is the check ado. It is a checker.Stream.
type Checker struct {
	l      *ledger.Audit
	shared bool
	// judged is the last line that has been judged.
	judged ledger.Line
	// turns judges in the place of all below, once it has a config.
	turns adob

	// replicas is by the root of a tree, and promises by epoch.
	replicas ledger.PerActor[replica]
	promises ledger.PerActor[promise]
	rounds   ledger.Slab[ledger.ID, round]
	// pulls holds the elects, without repeats.
	pulls                      []ledger.Line
	invokes, reconfigs, pushes int

	// These hold what a later line may still put right.
	unmatched []ledger.Line
	suspects  []suspect
	// early holds, by epoch, the commits of nodes that may turn out to be its tail.
	early map[ledger.ID][]ledger.Line

	// r1 is checkR1, bound once.
	r1 ledger.Task
}

// replica is a node's part of the model's state, as its own lines tell it.
type replica struct {
	// time is the line that brought the node to its highest epoch, now.
	time ledger.Line
	now  ledger.ID
	// voted is its highest vote.
	voted ledger.Line
	// pull is its last elect, and changed its last reconfig since.
	pull, changed ledger.Line
	// active is the round that its next proposal must build on, and pushed the
	// highest that it has committed since pull.
	active, pushed ledger.ID
}

// round holds the operations on a round. An epoch is a round too.
type round struct {
	// invoke and push are the leader's own add and commit.
	invoke, push ledger.Line
	// Of an epoch, pull is the first elect to arrive, and pushed the highest round
	// that its leader committed.
	pull   ledger.Line
	pushed ledger.ID
}

// New returns a Checker that has seen nothing.
func New(opts Options) *Checker {
	c := &Checker{early: map[ledger.ID][]ledger.Line{}}
	if other, ok := opts.Beside.(keeper); ok && other.Ledger().Model() == ledger.SMR {
		c.l, c.shared = other.Ledger().Audit(), true
	} else {
		c.l = ledger.New(ledger.Options{Byzantine: opts.Byzantine, Model: ledger.SMR}).Audit()
	}
	c.r1, c.turns = c.checkR1, adob{l: c.l, byzantine: opts.Byzantine}
	return c
}

// Event implements checker.Stream.
func (c *Checker) Event(e *history.Event) {
	if !c.shared {
		c.l.Take(e)
	}
	c.catchUp()
}

func (c *Checker) catchUp() {
	for c.judged < c.l.Lines() {
		c.judged++
		line, r := c.judged, c.l.Record(c.judged)
		if r.Kind == ledger.Configure && c.turns.config == nil && len(c.l.Config(line).Leaders) > 0 {
			c.turns.config = c.l.Config(line)
		}
		if c.turns.config != nil {
			c.turns.judge(line, r)
			continue
		}
		switch r.Kind {
		case ledger.Configure:
			c.checkReflexive(line)
		case ledger.Appoint:
			c.appoint(line, r)
		case ledger.Promise:
			c.promise(line, r)
		case ledger.Elect:
			c.pull(line, r)
		case ledger.Add:
			c.invoke(line, r)
		case ledger.Vote:
			c.vote(line, r)
		case ledger.Commit:
			c.push(line, r)
		}
	}
}

func (c *Checker) replica(r *ledger.Record) *replica {
	return c.replicas.At(r.Actor, c.l.TreeOf(r.Round).Root)
}

// Op implements checker.Stream. The models say nothing of clients.
func (c *Checker) Op(*history.Op) {}

// Broken implements checker.Stream.
func (c *Checker) Broken() bool {
	c.catchUp()
	return c.l.Broken()
}

// Result implements checker.Stream. It gives the first illegal step in logical
// time, and notes the other rules that were broken among the warnings.
func (c *Checker) Result(complete bool) checker.Result {
	c.catchUp()
	if c.turns.config != nil {
		return c.turns.result(complete)
	}
	r := c.l.Conclude(complete, func() {
		// Without elections the verdict is Unknown, and not that nobody may propose.
		if len(c.pulls) > 0 {
			c.checkUnmatched()
			c.checkSuspects()
		}
	})
	if r.Verdict == checker.Valid && len(c.pulls) == 0 {
		r.Verdict, r.Rule = checker.Unknown, checker.NoTrace
		r.Explanation = "No node reported winning an election (elect), so there is no cache tree to check."
	}
	r.Summary = fmt.Sprintf("steps: %d to elect, %d to propose, %d to change members, %d to commit", len(c.pulls), c.invokes, c.reconfigs, c.pushes)
	return r
}

// Violations returns the earliest break of each rule, the first illegal step
// first. After Result it includes those that only the end of the trace shows.
func (c *Checker) Violations() []checker.Result {
	c.catchUp()
	return c.l.Violations()
}
