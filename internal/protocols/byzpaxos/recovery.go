package byzpaxos

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wal"
)

func boot(env node.Env, opts options, x *rules) *replica {
	r := &replica{
		options: opts, rules: x, env: env, self: env.Self(), others: opts.members.Without(env.Self()),
		notary: bft.NewNotary(env.Self(), opts.members, env.Keys()), service: bft.NewService(env),
		stable: &bft.Transfer{}, copies: map[Ballot]*oneBs{},
	}
	r.checkpointer = bft.NewCheckpointer(r.service, r.notary, x.quorum)
	r.wal = wal.Open(env, r.replay)
	env.Report(history.Event{Op: history.Configure, Config: &history.Config{
		Scheme: history.DynamicQuorum, Voters: opts.members.Names(), Quorum: x.quorum,
	}})
	r.checkpointer.Recover(r.stable)
	r.executed = r.stable.Slot
	if r.pledge == nil {
		r.phase1b(1)
	} else {
		r.wishes[r.self] = r.ballot
		steps := r.recollect()
		r.wal.Sync(func() { r.resume(steps) })
	}
	r.wal.Sync(r.ask)
	return r
}

// recollect returns all the steps that this node may yet tell of, in the order in which
// it took them. The pledge may hold some that later ones have replaced.
func (r *replica) recollect() []record {
	steps := []record{{kind: pledgeRecord, pledge: r.pledge, step: Step{Stance: Stance{Ballot: r.ballot}}}}
	keep := func(x record) { steps = append(steps, x) }
	for i, p := range r.pledge.Pasts {
		(&instance{slot: r.pledge.Base + Slot(i) + 1, Past: p}).eachRecord(keep)
	}
	for _, s := range r.instances {
		s.eachRecord(keep)
	}
	order := func(a, b record) int {
		return cmp.Or(cmp.Compare(a.step.Ballot, b.step.Ballot), cmp.Compare(a.kind, b.kind), cmp.Compare(a.step.Slot, b.step.Slot))
	}
	slices.SortFunc(steps, order)
	return slices.CompactFunc(steps, func(a, b record) bool { return order(a, b) == 0 })
}

// resume reports and sends again what is on the disk, as a crash may have come between
// the sync and the report.
func (r *replica) resume(steps []record) {
	for _, x := range steps {
		s := cmp.Or(r.instance(x.step.Slot), &instance{})
		switch x.kind {
		case pledgeRecord:
			r.promise(x.pledge)
		case proposalRecord:
			r.propose(s, &OneC{x.step})
		case endorsementRecord:
			r.endorse(s, &TwoAV{x.step})
		default:
			r.vote(s, &TwoB{x.step})
		}
	}
}
