package replica

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/master"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// decide does on the decider what a write quorum allows: it asks the master for the
// activation or, after that, commits. It reports whether it sent a receipt.
func (r *replica) decide() bool {
	role := r.role
	if role.decider != r.id {
		return false
	}
	best, voters := r.chosen()
	if best == 0 {
		return false
	}
	if r.master.State().Pending() {
		if role.proof.Ballot == 0 {
			role.proof = master.Transfer{Ballot: role.view.Ballot, Index: uint64(best), Holders: voters}
			r.master.Notify()
		}
		return false
	}
	news := best > r.commit
	if news {
		r.env.Report(history.Event{Op: history.Commit, Round: position{role.view.Ballot, best}.round(), Voters: role.voters.Of(voters)})
		r.applyUpTo(best)
		r.acknowledge()
	}
	role.settled = true
	r.serveReads()
	return news
}

// chosen returns the highest index that a write quorum is known to have stored.
func (r *replica) chosen() (best Index, voters node.Set) {
	role := r.role
	try := func(i Index) {
		if i <= best {
			return
		}
		var holders node.Set
		if role.stored >= i {
			holders = role.before.With(r.id)
		}
		for _, o := range role.fed {
			if o.match >= i {
				holders = holders.With(o.id)
			}
		}
		if role.view.Quorums.Decides(holders) {
			best, voters = i, holders
		}
	}
	try(role.stored)
	for _, o := range role.fed {
		try(o.match)
	}
	return best, voters
}

// applyUpTo commits and applies the log up to i.
func (r *replica) applyUpTo(i Index) {
	for r.commit < i {
		r.commit++
		e := r.log.at(r.commit)
		r.env.Report(history.Event{Op: history.Apply, Round: position{e.ballot, r.commit}.round(), Value: e.value()})
		if result, ok := r.machine.Apply(e.command); ok {
			r.role.writes.Answer(r.env, e.command, result)
		}
	}
	if r.commit >= r.log.base.index+r.snapshotEvery {
		r.compact()
	}
}
