package single

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// tickTimer runs while there is a proposer, and paces repeats and retries.
const tickTimer node.Timer = 0

const (
	ticksPerTimeout = 6
	// patience is the ticks for which a proposer goes on after the last request.
	patience = 4 * ticksPerTimeout
)

type phase uint8

const (
	// resting follows a lost ballot, for a random time, so that duels end.
	resting phase = iota
	// claiming lasts until the ballot is durable, so that it is never used twice.
	claiming
	preparing
	accepting
)

// proposer tries ballots until its instance is decided.
type proposer struct {
	waiters smr.Calls[smr.Call]
	phase   phase
	poll    synod.Poll
	choice  vote
	// request is what the present phase asks of the acceptors.
	request wire.Message
	// wait is the ticks until the next repeat or retry, and left those of patience.
	wait, left int
	defeats    int
}

// Request implements node.Node.
func (p *process) Request(from node.Client, message wire.Message) {
	m, ok := message.(*smr.Request)
	if !ok {
		return
	}
	key, _, ok := m.Command.Proposal()
	if !ok {
		m.From(from).Answer(p.env, smr.Invalid)
		return
	}
	in := p.instance(key)
	if in.decision != "" {
		p.answer(in, m.From(from))
		return
	}
	if in.proposer == nil {
		in.proposer = &proposer{}
		if p.busy = append(p.busy, in); len(p.busy) == 1 {
			p.env.SetTimer(tickTimer, p.tick)
		}
		p.start(in)
	}
	x := in.proposer
	x.waiters.Put(m.From(from))
	x.left = patience
}

// start is START.
func (p *process) start(in *instance) {
	x, b := in.proposer, p.seen.Next(p.env.Self())
	p.seen, x.phase, x.poll, x.choice = b, claiming, synod.Poll{Ballot: b}, vote{}
	in.Join(&p.rules, b)
	p.save(in)
	p.wal.Sync(func() {
		if in.proposer == x && x.phase == claiming && x.poll.Ballot == b {
			p.enter(x, preparing, &prepare{subject{in.key, b}})
		}
	})
}

func (p *process) enter(x *proposer, next phase, request wire.Message) {
	x.phase, x.request, x.poll.Backers = next, request, 0
	p.ask(x)
}

func (p *process) ask(x *proposer) {
	x.wait = 2
	node.Broadcast(p.env, p.quorums.Acceptors&^x.poll.Backers, x.request)
}

// onPromise is PROPOSE, once a quorum has joined.
func (p *process) onPromise(from node.ID, in *instance, m *promise) {
	x := in.proposer
	if x == nil || x.phase != preparing || !x.poll.Count(&p.rules, from, m.ballot) {
		return
	}
	if x.choice.Consider(&p.rules, m.last); !p.quorums.Elects(x.poll.Backers) {
		return
	}
	if x.choice.Ballot == 0 {
		x.choice.Value = x.waiters[0].Command
	}
	round, parent := x.poll.Ballot.Round(), x.choice.Ballot.Round()
	p.env.Report(history.Event{Op: history.Elect, Tree: in.tree, Round: round, Parent: parent, Voters: x.poll.Backers.Names()})
	p.env.Report(history.Event{Op: history.Add, Tree: in.tree, Round: round, Parent: parent, Value: string(x.choice.Value)})
	p.enter(x, accepting, &accept{subject{in.key, x.poll.Ballot}, x.choice})
}

// onVoted is DECIDE, once a quorum has voted.
func (p *process) onVoted(from node.ID, in *instance, m *voted) {
	x := in.proposer
	if x == nil || x.phase != accepting || !x.poll.Count(&p.rules, from, m.ballot) || !p.quorums.Decides(x.poll.Backers) {
		return
	}
	p.env.Report(history.Event{Op: history.Commit, Tree: in.tree, Round: x.poll.Ballot.Round(), Voters: x.poll.Backers.Names()})
	p.env.Report(history.Event{Op: history.Apply, Tree: in.tree, Round: x.poll.Ballot.Round(), Value: string(x.choice.Value)})
	in.decision = x.choice.Value
	for _, w := range x.waiters {
		p.answer(in, w)
	}
	p.retire(in)
}

func (p *process) answer(in *instance, c smr.Call) {
	_, value, _ := in.decision.Proposal()
	c.Answer(p.env, smr.Result(value))
}

func (p *process) retire(in *instance) {
	in.proposer = nil
	p.busy = slices.DeleteFunc(p.busy, func(other *instance) bool { return other == in })
}

// observe takes note of a ballot, and gives up this node's own if that is lower.
func (p *process) observe(in *instance, b synod.Ballot) {
	p.seen = max(p.seen, b)
	if x := in.proposer; x != nil && x.phase != resting && x.poll.Ballot < b {
		p.env.Report(history.Event{Op: history.Timeout, Tree: in.tree, Round: x.poll.Ballot.Round()})
		x.defeats++
		x.phase, x.wait = resting, 1+p.env.Rand().IntN(2<<min(x.defeats, 3))
	}
}

// Timeout implements node.Node.
func (p *process) Timeout(node.Timer) {
	for _, in := range slices.Clone(p.busy) {
		x := in.proposer
		x.wait, x.left = x.wait-1, x.left-1
		switch {
		case x.left <= 0:
			x.waiters.Abandon(p.env, 0)
			p.retire(in)
		case x.wait > 0 || x.phase == claiming:
		case x.phase == resting:
			p.start(in)
		default:
			p.ask(x)
		}
	}
	if len(p.busy) > 0 {
		p.env.SetTimer(tickTimer, p.tick)
	}
}
