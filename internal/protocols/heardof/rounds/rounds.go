package rounds

import "github.com/adochaos/adochaos/internal/protocols/node"

func (r *replica) subRound(n round) int { return int(n % round(len(r.alg.SubRounds))) }

func (r *replica) moveTo(in *instance, n round) {
	in.round, in.process.Phase = n, 1+Phase(n/round(len(r.alg.SubRounds)))
	in.heard.reset()
}

// begin makes the present round durable, and then sends its messages.
func (r *replica) begin(in *instance) {
	n, p := in.round, in.process
	r.save(record{key: in.key, round: n, state: &p.State})
	r.wal.Sync(func() {
		// The instance may have moved on meanwhile, but others may still be in this round.
		r.reportState(in, n, &p)
		r.send(in, n, &p)
		if in.round == n && in.patience > 0 {
			in.age = 0
			in.heard.Put(p.ID, r.alg.SubRounds[r.subRound(n)].Send(&p, p.ID))
			r.consider(in)
		}
	})
}

// send sends the others what p, which is durable and stays as it is, has for them in round n.
func (r *replica) send(in *instance, n round, p *Process) {
	var e *envelope
	sub := &r.alg.SubRounds[r.subRound(n)]
	for to := range r.members.Without(p.ID).All() {
		if m := sub.Send(p, to); e == nil || m != e.message {
			e = &envelope{key: in.key, round: n, topic: sub.Topic, message: m, proposal: p.Prop, patience: in.patience}
			if r.alg.Wait > 0 {
				e.state = &p.State
			}
		}
		r.env.Send(to, e)
	}
}

func (r *replica) onEnvelope(from node.ID, m *envelope) {
	in := r.open[m.key]
	// Patience shrinks with each hop, or two nodes could keep waking each other.
	left := max(m.patience, 1) - 1
	if left == 0 && (in == nil || in.patience == 0) || r.alg.Wait > 0 && m.state == nil {
		return
	}
	if in == nil {
		in = r.create(m.key, Start(m.proposal))
	}
	woke, lags := r.rouse(in, left), in.round < m.round
	if lags && r.catchUp(in, m) {
		return
	}
	// Rounds are communication-closed: a message that comes late is lost.
	if in.round == m.round {
		in.heard.Put(from, m.message)
	}
	if woke || lags {
		r.begin(in)
	} else {
		r.consider(in)
	}
}

// catchUp brings an instance to the round of m, unless it is decided on the way.
func (r *replica) catchUp(in *instance, m *envelope) (over bool) {
	for in.round < m.round {
		if in.heard.From.Len() < r.alg.Wait {
			// It is as if this node had heard what the sender did, and nobody had heard it.
			in.process.State = *m.state
			r.moveTo(in, m.round)
		} else if r.next(in) {
			return true
		}
	}
	return false
}

// next ends the round with what was heard in it, and reports whether that decided.
func (r *replica) next(in *instance) (over bool) {
	p := &in.process
	if r.alg.SubRounds[r.subRound(in.round)].Next(p, &in.heard); p.Decision == None {
		r.moveTo(in, in.round+1)
		return false
	}
	r.reportDecision(in)
	r.learn(in, Vote{p.Phase, p.Decision})
	return true
}

func (r *replica) advance(in *instance) {
	if !r.next(in) {
		r.begin(in)
	}
}
