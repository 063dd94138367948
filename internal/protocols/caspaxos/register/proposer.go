package register

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// A proposer's clock ticks only while it has work.
const (
	ticksPerTimeout = 16
	resendTicks     = ticksPerTimeout / 4
	// The longest wait after a conflict doubles from 2 ticks to 2 timeouts.
	maxDoublings = 5
	// courtesyTicks is the longest wait for a rival that is between its two phases.
	courtesyTicks = ticksPerTimeout / 2
	// patienceTicks is how long a proposer tries. By then its clients have moved on.
	patienceTicks = 4 * ticksPerTimeout
)

type phase uint8

const (
	idle phase = iota
	preparing
	accepting
	backingOff
)

// proposer is what a node knows of its own attempts on one key.
type proposer struct {
	phase phase
	poll  synod.Poll
	// request is the phase's message, kept for sending again.
	request wire.Message
	// latest is the best vote reported in the first phase, and then the last proposal.
	latest vote
	// elected says that the poll's ballot is through its first phase, and not outbid.
	elected bool
	// highest is the highest ballot heard of, and awaited the last that was waited for.
	highest, awaited synod.Ballot
	// age counts the ticks since Propose, and the next step is due at the age due.
	age, due  int
	conflicts int
}

// Propose has the owner's change function applied to k, unless that is under way.
func (b *Bank) Propose(k Key) {
	c := b.cell(k)
	if c.phase != idle {
		return
	}
	c.age, c.conflicts, b.busy = 0, 0, append(b.busy, c)
	b.wind()
	if c.elected && b.KeepBallot {
		b.propose(c, b.Owner.Change(k, c.latest.value))
	} else {
		b.prepare(c)
	}
}

// prepare begins a ballot, unless that would cut off a rival who may be nearly done.
func (b *Bank) prepare(c *cell) {
	if rival := c.Promised; rival.Owner() != b.id && rival > max(c.vote.ballot, c.awaited) {
		c.phase, c.awaited, c.due = backingOff, rival, c.age+courtesyTicks
		return
	}
	c.highest = max(c.highest, c.Promised).Next(b.id)
	c.elected, c.latest = false, vote{}
	b.begin(c, preparing, c.highest, &prepare{c.key, c.highest})
}

func (b *Bank) begin(c *cell, p phase, ballot synod.Ballot, request wire.Message) {
	c.phase, c.poll, c.request = p, synod.Poll{Ballot: ballot}, request
	b.ask(c)
	b.send(b.id, request)
}

func (b *Bank) ask(c *cell) {
	c.due = c.age + resendTicks
	node.Broadcast(b.Env, (b.Quorums.Acceptors &^ c.poll.Backers).Without(b.id), c.request)
}

func (b *Bank) onPromise(from node.ID, m *promise) {
	c := b.cell(m.key)
	if c.phase != preparing || !c.poll.Count(&b.Rules.Rules, from, m.ballot) {
		return
	}
	if b.Rules.outranks(m.last.version, c.latest.version) {
		c.latest = m.last
	}
	// Only its own durable promise keeps a restarted node from using the ballot again.
	if !b.Quorums.Elects(c.poll.Backers) || !c.poll.Backers.Has(b.id) {
		return
	}
	c.elected = true
	b.Env.Report(history.Event{
		Op: history.Elect, Tree: string(c.key), Round: c.poll.Ballot.Round(), Parent: c.latest.round(), Voters: c.poll.Backers.Names(),
	})
	if change := b.Owner.Change(c.key, c.latest.value); b.Rules.MustAccept(change) {
		b.propose(c, change)
	} else {
		b.rest(c)
		b.Owner.Chosen(c.key)
	}
}

func (b *Bank) propose(c *cell, change Change) {
	parent := c.latest.version
	c.latest = vote{version{c.poll.Ballot, parent.step + 1}, change.Next}
	b.Env.Report(history.Event{Op: history.Add, Tree: string(c.key), Round: c.latest.round(), Parent: parent.round(), Value: change.Name})
	b.begin(c, accepting, c.poll.Ballot, &accept{c.key, c.latest})
}

func (b *Bank) onAccepted(from node.ID, m *accepted) {
	c := b.cell(m.key)
	if c.phase != accepting || m.step != c.latest.step || !c.poll.Count(&b.Rules.Rules, from, m.ballot) || !b.Quorums.Decides(c.poll.Backers) {
		return
	}
	b.Env.Report(history.Event{Op: history.Commit, Tree: string(c.key), Round: c.latest.round(), Voters: c.poll.Backers.Names()})
	b.rest(c)
	b.Owner.Chosen(c.key)
}

// outbid takes the news of a ballot. If that ends this node's own, it waits for a
// random time, so that rivals do not cut each other off for ever.
func (b *Bank) outbid(c *cell, rival synod.Ballot) {
	if c.highest = max(c.highest, rival); rival <= c.poll.Ballot {
		return
	}
	if c.elected = false; c.phase == preparing || c.phase == accepting {
		b.Env.Report(history.Event{Op: history.Timeout, Tree: string(c.key), Round: c.poll.Ballot.Round()})
		c.conflicts++
		c.phase, c.due = backingOff, c.age+1+b.Env.Rand().IntN(1<<min(c.conflicts, maxDoublings))
	}
}

// rivalDone cuts a wait short, now that a rival's change is stored here.
func (b *Bank) rivalDone(c *cell) {
	if c.phase == backingOff {
		c.due = min(c.due, c.age+1+b.Env.Rand().IntN(resendTicks))
	}
}

func (b *Bank) rest(c *cell) {
	c.phase, c.request = idle, nil
	b.busy = slices.DeleteFunc(b.busy, func(other *cell) bool { return other == c })
}

func (b *Bank) wind() {
	if !b.ticking && len(b.busy) > 0 {
		b.ticking = true
		b.Env.SetTimer(b.Timer, b.Timeout/ticksPerTimeout)
	}
}

// Tick must be called when Options.Timer goes off.
func (b *Bank) Tick() {
	for _, c := range slices.Clone(b.busy) {
		switch c.age++; {
		case c.age >= patienceTicks:
			c.elected = false
			b.rest(c)
			b.Owner.Failed(c.key)
		case c.age < c.due:
		case c.phase == backingOff:
			b.prepare(c)
		default:
			b.ask(c)
		}
	}
	b.ticking = false
	b.wind()
}
