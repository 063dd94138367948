package turtle

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// proposer chooses a node's inputs.
type proposer interface {
	// input returns the input to a turtle, unsealed, given those that have arrived. If it
	// returns nil it is asked again after each event.
	input(turtle Number, heard []Counted) *Note
	// expire is called when proposerTimer goes off.
	expire()
}

// bout is a node's part in one turtle.
type bout struct {
	// entry is the output of the turtle before. All chains are counted from its d.
	entry *Outcome
	// sent has the node's own note of each step so far. The first released of them are
	// durable, and only those have left.
	sent     []*Note
	released int
	// steps has what has arrived for each, in order.
	steps []tally
}

type tally struct {
	senders node.Set
	notes   []Counted
}

func (b *bout) turtle() Number { return b.entry.Turtle + 1 }

// advance takes all the steps that the node can (section 6).
func (r *replica) advance() {
	for r.released == len(r.sent) {
		if len(r.sent) == 0 {
			r.begin()
			return
		}
		step, size := len(r.sent)-1, r.tower.Quorums(r.turtle()).Size
		if len(r.steps[step].notes) < size {
			return
		}
		quorum := r.steps[step].notes[:size]
		if step == 0 && r.tower.byzantine {
			r.reportCounted(quorum)
		}
		o := r.tower.Conclude(r.entry.D, quorum)
		d := Chain{r.entry.D, quorum[0].Rest[:o.D.Length-r.entry.D.Length]}
		if step+1 < len(r.steps) {
			r.send(&Note{Place: Place{o.Turtle, o.Step + 1}, Chain: d, Grounds: o})
		} else {
			r.output(o, d)
		}
	}
}

// begin gives the turtle an input, unless no node has anything to decide.
func (r *replica) begin() {
	heard := r.steps[0].notes
	if len(heard) == 0 && r.log.service.Oldest() == "" && r.entry.upper().Len() <= r.log.tip.Length {
		return
	}
	if n := r.proposer.input(r.turtle(), heard); n != nil {
		r.send(n)
	}
}

// own is the proposer of section 6: it extends u by the commands that wait.
type own struct{ *replica }

func (p own) input(turtle Number, _ []Counted) *Note {
	kept := p.tower.rules.kept(p.entry)
	added := p.log.service.Sorted(p.opts.batch-len(kept), p.entry.upper().Len(), func(c smr.Command) bool {
		return slices.ContainsFunc(kept, func(o bft.Order) bool { return o.Command == c })
	})
	return &Note{Place: Place{Turtle: turtle}, Chain: Chain{p.entry.D, slices.Concat(kept, added)}, Grounds: p.entry}
}

func (own) expire() {}

// output acts on an output of any turtle, this node's or another's. d is its chain, of
// which the node has decided at least the base. It decides d only if that is news
// (section 9.3), and goes on to the next turtle unless it is past that.
func (r *replica) output(o *Outcome, d Chain) {
	r.reportOutput(o, d)
	var news bft.Batch
	if _, rest, ok := d.Split(r.log.tip); ok && len(rest.Tail) > 0 {
		news = rest.Tail
		r.reportDecision(rest)
	}
	r.hold(o, news)
	r.saveOutput(o, news)
	r.countEarly()
}

// hold is the part of output that is done again after a restart.
func (r *replica) hold(o *Outcome, news bft.Batch) {
	r.log.extend(news)
	if o.D.Length > r.best.D.Length {
		r.best = o
	}
	if o.Turtle > r.entry.Turtle {
		r.enter(o)
	}
}

func (r *replica) enter(entry *Outcome) {
	r.entry, r.sent, r.released, r.moved = entry, nil, 0, true
	n := len(r.tower.at(r.turtle()).Steps)
	r.steps = slices.Grow(r.steps[:0], n)[:n]
	for i := range r.steps {
		clear(r.steps[i].notes)
		r.steps[i] = tally{notes: r.steps[i].notes[:0]}
	}
}

// send makes a note durable first, so that a restart cannot make the node send another.
func (r *replica) send(n *Note) {
	r.examiner.seal(n)
	r.sent = append(r.sent, n)
	r.wal.Append(record{kind: noteRecord, note: n})
	r.releaseWhenDurable()
}

func (r *replica) releaseWhenDurable() {
	turtle, durable := r.turtle(), len(r.sent)
	r.wal.Sync(func() {
		for ; r.turtle() == turtle && r.released < durable; r.released++ {
			n := r.sent[r.released]
			if r.count(r.env.Self(), *n); n.Step == 0 {
				r.reportInput(0, r.ownInput())
			}
			r.broadcast(n.Message())
		}
		r.advance()
	})
}

// ownInput returns what the node's input holds beyond the entry's d.
func (r *replica) ownInput() bft.Batch {
	rest, _ := r.sent[0].Chain.Beyond(r.entry.upper())
	return rest
}

// count takes a sound note of the present turtle. Whatever its sender has decided is
// a prefix of this node's u, so the node knows all that the note leaves out.
func (r *replica) count(from node.ID, n Note) {
	t := &r.steps[n.Step]
	if t.senders.Has(from) {
		return
	}
	rest, ok := n.Chain.Beyond(r.entry.upper())
	if !ok {
		r.reject(from, dropsDecision)
		return
	}
	n.Seal.Signer = from
	t.senders, t.notes = t.senders.With(from), append(t.notes, Counted{n, rest})
}
