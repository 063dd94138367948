package turtle

import (
	"crypto/sha256"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// The paper's links lose nothing and its nodes never come back. Here a node that stands
// still tells the others where, and they send what it lacks: their notes again, an
// output to skip ahead by, the commands that lead up to it, or a checkpoint.

type repair struct {
	// moved says that the node has come to a new turtle since the last tick, and asked
	// holds the peers that it has asked for help since then.
	moved bool
	asked node.Set
	// offers has the digest of the last checkpoint that each peer sent.
	offers map[node.ID]bft.Digest
}

func (r *replica) tick() {
	if !r.moved {
		r.broadcast(r.status())
	}
	r.moved, r.asked = false, 0
	r.env.SetTimer(repairTimer, r.opts.timeout/4)
}

func (r *replica) status() *Status { return &Status{r.turtle(), r.log.tip.Length} }

func (r *replica) ask(peer node.ID) {
	if !r.asked.Has(peer) {
		r.asked = r.asked.With(peer)
		r.env.Send(peer, r.status())
	}
}

func (r *replica) onStatus(from node.ID, s *Status) {
	if s.Decided < r.log.recent.Base.Length {
		r.env.Send(from, r.log.checkpoint)
	}
	offer := func(o *Outcome) {
		if o.Turtle > 0 && (o.Turtle >= s.Turtle || o.D.Length > s.Decided) {
			r.env.Send(from, &Catchup{o, s.Decided, r.log.between(s.Decided, o.D.Length)})
		}
	}
	if offer(r.entry); r.best.D.Length > r.entry.D.Length {
		offer(r.best)
	}
	if s.Turtle <= r.turtle() {
		for _, n := range r.sent[:r.released] {
			r.env.Send(from, n.Message())
		}
	}
}

func (r *replica) isNews(o *Outcome) bool {
	return o.Turtle > r.entry.Turtle || o.D.Length > r.log.tip.Length
}

func (r *replica) onCatchup(from node.ID, m *Catchup) {
	o, tip := m.Output, r.log.tip
	if !r.isNews(o) {
		return
	}
	if o.Turtle == 0 || o.Turtle > maxTurtle || o.Place != r.tower.last(o.Turtle) {
		r.reject(from, illFormed)
		return
	}
	path := Chain{Base: tip}
	if m.From <= tip.Length && tip.Length-m.From < uint64(len(m.Orders)) {
		path.Tail = m.Orders[tip.Length-m.From:]
	}
	if o = r.verified(from, o); o != nil {
		r.learn(o, path)
	}
}

// learn takes another's output for this node's own, if that is news and the node knows
// the commands of its d: from path, from its own u, or from a note of this turtle.
func (r *replica) learn(o *Outcome, path Chain) {
	if !r.isNews(o) {
		return
	}
	if o.D.Length <= r.log.tip.Length {
		// The trace would pass any other d off as a prefix of what this node has decided.
		if !r.log.contradicts(o.D) {
			r.output(o, Chain{Base: o.D})
		}
		return
	}
	follow := func(c Chain) bool {
		_, ahead, onTrack := c.Split(r.log.tip)
		d, _, reaches := ahead.Split(o.D)
		if onTrack && reaches {
			r.output(o, d)
		}
		return onTrack && reaches
	}
	if follow(path) || follow(r.entry.upper()) {
		return
	}
	for _, t := range r.steps {
		for i := range t.notes {
			if follow(Chain{r.entry.D, t.notes[i].Rest}) {
				return
			}
		}
	}
}

// onCheckpoint takes over a state once an honest node must be among those that offer it.
func (r *replica) onCheckpoint(from node.ID, c *Checkpoint) {
	if c.Mark.Length <= r.log.tip.Length {
		return
	}
	if r.offers == nil {
		r.offers = map[node.ID]bft.Digest{}
	}
	r.offers[from] = sha256.Sum256(wire.Append(nil, c))
	var witnesses int
	for _, digest := range r.offers {
		if digest == r.offers[from] {
			witnesses++
		}
	}
	if witnesses <= r.opts.liars {
		return
	}
	if r.log.restore(c) != nil {
		r.reject(from, badSnapshot)
		return
	}
	r.reportRestore()
	r.rewrite()
	r.env.Send(from, r.status())
	r.asked = 0
}
