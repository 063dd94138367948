package raft

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// advanceCommit commits the highest entry that the rules allow.
func (r *replica) advanceCommit() {
	l := r.leadership
	members := r.log.config().AllVoters()
	best, voters := r.commit, node.Set(0)
	for id := range members.All() {
		i := l.peers[id].match
		if i <= best {
			continue
		}
		if holders := r.holders(members, i); r.isQuorum(holders) && r.rules.commitsByCount(r, i) {
			best, voters = i, holders
		}
	}
	if best == r.commit {
		return
	}
	// Entries of earlier terms join the trunk as ancestors, with no quorum of their own.
	for i, t := r.commit+1, r.log.termAt(best); i <= best; i++ {
		if r.log.termAt(i) == t {
			r.env.Report(history.Event{Op: history.Commit, Round: position{t, i}.round(), Voters: l.voters.Of(voters)})
		}
	}
	r.applyUpTo(best)
}

// holders returns those of the nodes that have stored the log up to i.
func (r *replica) holders(nodes node.Set, i index) node.Set {
	var s node.Set
	for id := range nodes.All() {
		if r.leadership.peers[id].match >= i {
			s = s.With(id)
		}
	}
	return s
}

// applyUpTo commits and applies the log up to i.
func (r *replica) applyUpTo(i index) {
	for r.commit < i {
		r.commit++
		e := r.log.at(r.commit)
		r.env.Report(history.Event{Op: history.Apply, Round: position{e.term, r.commit}.round(), Value: e.value()})
		if e.command == "" {
			continue
		}
		if result, ok := r.rules.execute(r.machine, e.command); ok && r.leadership != nil {
			r.leadership.writes.Answer(r.env, e.command, result)
		}
	}
	if r.commit >= r.snapshot.last.index+r.snapshotEvery {
		r.compact()
	}
}
