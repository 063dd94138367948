package byzpaxos

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func (r *replica) onOneC(from node.ID, m *OneC) {
	if from != r.leader(m.Ballot) {
		bft.Reject(r.env, from, "not-the-leader")
		return
	}
	switch s := r.instance(m.Slot); {
	case s == nil || m.Ballot != r.ballot || s.asked.same(m.Stance):
	case s.asked.Ballot == m.Ballot:
		bft.Reject(r.env, from, "second-1c")
	case !r.genuine(s, m.Value):
		bft.Reject(r.env, from, "invented-command")
	default:
		s.asked = m.Stance
		r.rules.accept(r, s)
	}
}

// genuine reports whether clients sent all of v. What comes again in a new ballot is
// not verified again.
func (r *replica) genuine(s *instance, v bft.Batch) bool {
	return slices.Equal(v, s.asked.Value) || r.service.Genuine(v)
}

func (r *replica) phase2av(s *instance, x Stance) {
	s.endorse(x)
	m := &TwoAV{Step{s.slot, x}}
	r.wal.Append(record{kind: endorsementRecord, step: m.Step})
	r.wal.Sync(func() { r.endorse(s, m) })
}

// endorse sends a 2av, which is durable.
func (r *replica) endorse(s *instance, m *TwoAV) {
	r.report(history.Endorse, m.Slot, m.Stance)
	s.twoAV = m
	r.send(r.members, m)
}

func (r *replica) onTwoAV(from node.ID, m *TwoAV) {
	if s := r.instance(m.Slot); s != nil && r.count(&s.twoAVs, from, m.Stance, "second-2av") != 0 {
		r.rules.accept(r, s)
	}
}

func (r *replica) phase2b(s *instance, x Stance) {
	s.Vote = x
	m := &TwoB{Step{s.slot, x}}
	r.wal.Append(record{kind: voteRecord, step: m.Step})
	r.wal.Sync(func() { r.vote(s, m) })
}

// vote sends a 2b, which is durable.
func (r *replica) vote(s *instance, m *TwoB) {
	r.report(history.Vote, m.Slot, m.Stance)
	s.twoB = m
	r.send(r.members, m)
}

// onTwoB is the learner, which listens in every ballot.
func (r *replica) onTwoB(from node.ID, m *TwoB) {
	s := r.instance(m.Slot)
	if s == nil {
		return
	}
	if voters := r.count(&s.twoBs, from, m.Stance, "second-2b"); voters.Len() >= r.rules.quorum && s.chosen.Ballot == 0 {
		s.chosen = m.Stance
		r.env.Report(history.Event{Op: history.Commit, Tree: s.tree, Round: m.Ballot.round(), Voters: voters.Names()})
		r.execute()
	}
}

// count returns all who share a node's stance, if that is news.
func (r *replica) count(t *tally[Stance], from node.ID, x Stance, ifContrary bft.Flaw) node.Set {
	switch news := t.judge(from, x); {
	case news == contrary:
		bft.Reject(r.env, from, ifContrary)
	case news == fresh && x.Ballot <= r.ballot+horizon:
		return t.put(from, x)
	}
	return 0
}

// execute applies the chosen values that are next in the log.
func (r *replica) execute() {
	for rest := r.after(r.executed); len(rest) > 0 && rest[0].chosen.Ballot > 0; rest = r.after(r.executed) {
		s, oldest := rest[0], r.service.Oldest()
		r.report(history.Apply, s.slot, s.chosen)
		r.service.Execute(s.chosen.Value)
		r.executed = s.slot
		r.served(oldest)
		if s.slot%r.checkpointEvery == 0 {
			r.takeCheckpoint(s)
		}
	}
	r.lead()
}
