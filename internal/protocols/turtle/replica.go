package turtle

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wal"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

const (
	proposerTimer node.Timer = iota
	repairTimer
)

// maxTurtle is beyond any run, and far from overflow.
const maxTurtle = 1 << 62

// replica is one node.
type replica struct {
	env      node.Env
	opts     options
	tower    *Tower
	examiner examiner
	proposer proposer
	// desk is nil where clients sign their commands and send them to all.
	desk *desk
	log  decided

	bout
	// best is the output with the longest d that the node has held.
	best *Outcome
	// early has sound notes of later turtles: a sender's latest for each step.
	early []Note
	repair

	wal *wal.Log[record]
	// growth counts the outputs and commands in the write-ahead log since it was rewritten.
	growth uint64
}

func boot(env node.Env, tower *Tower, opts options) *replica {
	r := &replica{env: env, opts: opts, tower: tower, examiner: trusting{}, best: &Outcome{}}
	if tower.byzantine {
		r.log = decided{service: bft.NewService(env), every: opts.snapshotEvery}
		r.examiner = &skeptic{tower: tower, notary: bft.NewNotary(env.Self(), tower.members, env.Keys()), genuine: r.log.service.Genuine}
	} else {
		r.desk = newDesk(env)
		r.log = decided{service: bft.NewService(r.desk), every: opts.snapshotEvery}
	}
	if r.proposer = (own{r}); opts.leader {
		r.proposer = &led{
			inner: r.proposer, env: env, members: tower.members, decided: func() uint64 { return r.log.tip.Length },
			least: opts.timeout / 4, most: 4 * opts.timeout,
		}
	}
	r.enter(r.best)
	r.wal = wal.Open(env, r.replay)
	r.reportBoot()
	r.moved = false
	r.tick()
	r.releaseWhenDurable()
	return r
}

// Request implements node.Node.
func (r *replica) Request(from node.Client, m wire.Message) {
	request, ok := m.(*smr.Request)
	if !ok {
		return
	}
	if r.desk != nil {
		r.desk.note(from, request)
	}
	if r.log.service.Request(request) && r.desk != nil {
		r.broadcast(&Forward{bft.Order{Command: request.Command, Signature: request.Signature}})
	}
	r.advance()
}

// Receive implements node.Node.
func (r *replica) Receive(from node.ID, m wire.Message) {
	if !r.tower.members.Has(from) || from == r.env.Self() {
		return
	}
	switch m := m.(type) {
	case *Input, *Echo:
		r.onNote(from, *AsNote(m))
	case *Forward:
		r.log.service.Admit(m.Order)
	case *Status:
		r.onStatus(from, m)
	case *Catchup:
		r.onCatchup(from, m)
	case *Checkpoint:
		r.onCheckpoint(from, m)
	}
	r.advance()
}

// Timeout implements node.Node.
func (r *replica) Timeout(t node.Timer) {
	if t == repairTimer {
		r.tick()
		return
	}
	r.proposer.expire()
	r.advance()
}

func (r *replica) onNote(from node.ID, n Note) {
	switch {
	case n.Turtle < r.turtle():
		return
	case n.Turtle > maxTurtle || n.Step > r.tower.last(n.Turtle).Step || n.Grounds.Place != r.tower.Before(n.Place):
		r.reject(from, illFormed)
		return
	case n.Turtle == r.turtle() && r.steps[n.Step].senders.Has(from):
		return
	}
	if r.reject(from, r.examiner.note(from, &n)) {
		return
	}
	if n.Grounds = r.verified(from, n.Grounds); n.Grounds == nil {
		return
	}
	if n.Step == 0 {
		r.learn(n.Grounds, Chain{})
		r.admit(n.Chain)
	}
	if n.Turtle == r.turtle() {
		r.count(from, n)
	} else if n.Turtle > r.turtle() {
		r.keepEarly(from, n)
		r.ask(from)
	}
}

// verified returns o if its evidence is sound, and else nil. Mostly the node already has
// evidence of the same outcome, and returns that without a look at o's.
func (r *replica) verified(from node.ID, o *Outcome) *Outcome {
	same := func(known *Outcome) bool {
		return known.Place == o.Place && known.D == o.D && slices.Equal(known.U, o.U)
	}
	if same(r.entry) {
		return r.entry
	}
	for _, t := range r.steps {
		for i := range t.notes {
			if known := t.notes[i].Grounds; same(known) {
				return known
			}
		}
	}
	if r.reject(from, r.examiner.outcome(o)) {
		return nil
	}
	return o
}

// admit takes over the commands in another's input, so that nodes come to propose the same.
func (r *replica) admit(c Chain) {
	for i, o := range c.Tail {
		if c.Base.Length+uint64(i) >= r.log.tip.Length {
			r.log.service.Admit(o)
		}
	}
}

func (r *replica) keepEarly(from node.ID, n Note) {
	n.Seal.Signer = from
	switch i := slices.IndexFunc(r.early, func(e Note) bool { return e.Seal.Signer == from && e.Step == n.Step }); {
	case i < 0:
		r.early = append(r.early, n)
	case r.early[i].Turtle < n.Turtle:
		r.early[i] = n
	}
}

func (r *replica) countEarly() {
	r.early = slices.DeleteFunc(r.early, func(n Note) bool {
		if n.Turtle == r.turtle() {
			r.count(n.Seal.Signer, n)
		}
		return n.Turtle <= r.turtle()
	})
}

func (r *replica) broadcast(m wire.Message) {
	node.Broadcast(r.env, r.tower.members.Without(r.env.Self()), m)
}

func (r *replica) reject(from node.ID, why bft.Flaw) bool { return bft.Reject(r.env, from, why) }
