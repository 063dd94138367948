// Package pcon checks that each step of a trace is a step of PCon, the variant of Paxos
// in Lamport's "Byzantizing Paxos by Refinement". Each tree is an instance.
//
// PCon's state is the messages that have been sent. A promise is a 1b message, which
// tells of the votes that its node reported before, and a vote is a 2b. An add is the
// leader's 1c and 2a. In BPCon the leader may lie, and the paper's refinement mapping
// finds those two messages elsewhere: a 1c has been sent once an honest acceptor
// endorses it, and a 2a once a quorum of them has. A quorum of PCon is any set of honest
// nodes that the Byzantine ones would make up to a quorum of the membership.
//
// No step of one node disables a step of another. So there is a right interleaving of
// the nodes' lines if and only if taking any line that is enabled gets through them all.
//
// It does not see what a message really held, clients, or state machines.
package pcon

import (
	"errors"
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// Model says which algorithm a trace is of.
type Model uint8

// The two algorithms.
const (
	PCon Model = iota
	BPCon
)

// Options says how to read a trace.
type Options struct {
	Model Model
	// Byzantine nodes are the fake acceptors. Their lines are ignored.
	Byzantine []history.Node
}

// Checker is the check pcon. It is a checker.Stream.
type Checker struct {
	opts Options
	state
	steps  ledger.Slab[int32, step]
	counts [kinds]int
	// waiting holds the acceptors with a step that is not yet enabled.
	waiting set
	// certain holds the first break of each rule that no further line can put right.
	certain []finding

	rejects checker.Rejects
}

// New returns a Checker that has seen nothing.
func New(opts Options) *Checker {
	return &Checker{opts: opts, state: state{instances: map[string]*instance{}, quorums: map[set]bool{}, fake: opts.Byzantine}}
}

// Event implements checker.Stream.
func (c *Checker) Event(e *history.Event) {
	k := kindOf(e.Op)
	if k == kinds && e.Op != history.Configure || slices.Contains(c.fake, e.Node) {
		return
	}
	if err := c.validate(e, k); err != nil {
		c.rejects.Add(e, err)
		return
	}
	if k == kinds {
		c.configure(e.Config)
		return
	}
	_, s := c.steps.Push()
	c.counts[k]++
	c.locate(s, e, k)
	c.checkOwnPast(s)
	c.send(s)
	c.checkUnique(s)
	if a := s.by; len(a.queue) > 0 || c.lacks(s, taken) != "" {
		a.queue, c.waiting = append(a.queue, s), c.waiting|a.bit
		return
	}
	s.mark(taken)
	c.retry()
}

// configure judges the lines that came before there were quorums to count.
func (c *Checker) configure(config *history.Config) {
	if c.config != nil {
		return
	}
	c.config = config
	for i := range c.steps.Last() {
		c.checkUnique(c.steps.At(i + 1))
	}
	c.retry()
}

// retry takes the steps that waited, for as long as any is enabled.
func (c *Checker) retry() {
	for moved := c.waiting != 0; moved; {
		moved = false
		for _, a := range c.acceptors {
			for len(a.queue) > 0 && c.lacks(a.queue[0], taken) == "" {
				a.queue[0].mark(taken)
				a.queue, moved = a.queue[1:], true
			}
			if len(a.queue) == 0 {
				c.waiting &^= a.bit
			}
		}
	}
}

// validate says why no rule can judge e.
func (c *Checker) validate(e *history.Event, k kind) error {
	switch {
	case e.Node == "":
		return errors.New("it names no node")
	case e.Config != nil && (k != kinds || c.config != nil && !quorum.Same(c.config, e.Config)):
		return errors.New("it has another membership, and PCon's is fixed")
	case k == kinds && e.Config == nil:
		return errors.New("it has no config")
	case k == kinds:
		return quorum.Validate(e.Config)
	case e.Round.IsZero() || e.Round.IsRoot():
		return errors.New("it has no round above 0")
	case k == endorse && c.opts.Model == PCon:
		return errors.New("only the acceptors of BPCon endorse")
	case e.Value == "" && k != promise && k != commit:
		return errors.New("it has no value")
	case c.acceptor(e.Node) == nil:
		return fmt.Errorf("the check follows at most %d nodes", maxAcceptors)
	}
	return nil
}

// Op implements checker.Stream. PCon says nothing of clients.
func (c *Checker) Op(*history.Op) {}

// Broken implements checker.Stream.
func (c *Checker) Broken() bool { return len(c.certain) > 0 }

// Result implements checker.Stream. It gives the illegal step of the lowest ballot, and
// notes the other rules that were broken among the warnings.
func (c *Checker) Result(complete bool) checker.Result {
	broken, doubts := slices.Clone(c.certain), c.stuck()
	if complete && c.rejects.None() {
		for _, f := range doubts {
			broken = keepFirst(broken, f)
		}
	}
	found := checker.Findings{Broken: results(broken), Doubts: results(doubts), Rejects: c.rejects}
	switch {
	case c.config == nil:
		found.Missing = "No honest node reported the membership (config), so there are no quorums to count."
	case c.counts[vote] == 0:
		found.Missing = "No honest node reported a vote, so there is no ballot to check."
	}
	r := found.Result()
	r.Summary = fmt.Sprintf("steps: %d to promise, %d to propose, %d to vote, %d to learn",
		c.counts[promise], c.counts[endorse]+c.counts[add], c.counts[vote], c.counts[commit])
	return r
}
