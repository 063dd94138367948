package raft

import (
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// rules are the decisions that Raft's safety and progress rest on. The section
// numbers are those of "Consensus: Bridging Theory and Practice".
type rules struct {
	// upToDate is the election restriction (3.6.1), on the logs' last entries.
	upToDate func(candidate, voter position) bool
	// counts says whether a granted vote belongs to this election (3.4).
	counts func(r *replica, vote *voteReply) bool
	// durableVote is the vote that must outlive a restart (3.8).
	durableVote func(r *replica) node.ID
	// whenStored runs an acknowledgement once the log so far is safe (3.8).
	whenStored func(r *replica, acknowledge func())
	// commitsByCount says whether a quorum's copies of an entry commit it (3.6.2).
	commitsByCount func(r *replica, i index) bool
	// execute applies a committed command, once however often it was sent (6.3).
	execute func(m *smr.Machine, c smr.Command) (smr.Result, bool)
	// knowsCommit and stillLeads are the two conditions of ReadIndex (6.4).
	knowsCommit func(r *replica) bool
	stillLeads  func(r *replica, p probe) bool
	// r2 and r3 allow a change of membership, under their names in "The Atomic
	// Distributed Object Model", section 5.1. R1+ is the membership.Scheme's part.
	r2, r3 func(r *replica) bool
}

func soundRules() rules {
	return rules{
		upToDate: func(candidate, voter position) bool {
			return candidate.term > voter.term || candidate.term == voter.term && candidate.index >= voter.index
		},
		counts:         func(r *replica, vote *voteReply) bool { return vote.term == r.term },
		durableVote:    func(r *replica) node.ID { return r.votedFor },
		whenStored:     func(r *replica, acknowledge func()) { r.wal.Sync(acknowledge) },
		commitsByCount: func(r *replica, i index) bool { return r.log.termAt(i) == r.term },
		execute:        (*smr.Machine).Apply,
		knowsCommit:    committedInOwnTerm,
		stillLeads:     func(r *replica, p probe) bool { return r.isQuorum(r.answered(p)) },
		r2:             func(r *replica) bool { return r.log.config().index <= r.commit },
		r3:             committedInOwnTerm,
	}
}

func committedInOwnTerm(r *replica) bool { return r.log.termAt(r.commit) == r.term }
