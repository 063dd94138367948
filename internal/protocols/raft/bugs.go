package raft

import (
	"time"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

func bugs() node.Mistakes[rules] {
	always := func(*replica) bool { return true }
	return node.Mistakes[rules]{
		{Name: "local-read", Help: "the leader reads without confirming that it still leads", Plant: func(x *rules) {
			x.stillLeads = func(*replica, probe) bool { return true }
		}},
		{Name: "vote-by-length", Help: "a vote compares log lengths and ignores terms", Plant: func(x *rules) {
			x.upToDate = func(candidate, voter position) bool { return candidate.index >= voter.index }
		}},
		{Name: "commit-old-term", Help: "an earlier term's entry is committed by counting replicas", Plant: func(x *rules) {
			x.commitsByCount = func(*replica, index) bool { return true }
		}},
		{Name: "reconfig-before-commit", Help: "a leader changes the membership before committing in its own term", Plant: func(x *rules) {
			x.r3 = always
		}},
		{Name: "overlapping-reconfig", Help: "a membership change begins while another is uncommitted", Plant: func(x *rules) {
			x.r2 = always
		}},
		{Name: "forget-vote", Help: "the vote is not persisted", Plant: func(x *rules) {
			x.durableVote = func(*replica) node.ID { return 0 }
		}},
		{Name: "stale-votes", Help: "votes from an earlier term are counted", Plant: func(x *rules) {
			x.counts = func(*replica, *voteReply) bool { return true }
		}},
		{Name: "ack-before-sync", Help: "entries are acknowledged before they are synced", Plant: func(x *rules) {
			x.whenStored = func(r *replica, acknowledge func()) {
				r.wal.Sync(nil)
				acknowledge()
			}
		}},
		{Name: "read-before-noop", Help: "a new leader reads before committing in its own term", Plant: func(x *rules) {
			x.knowsCommit = always
		}},
		{Name: "lease-read", Help: "reads trust a lease although clocks jump", Plant: func(x *rules) {
			x.stillLeads = (&lease{confirm: x.stillLeads}).holds
		}},
		{Name: "no-dedup", Help: "a retried command is applied twice", Plant: func(x *rules) {
			x.execute = func(m *smr.Machine, c smr.Command) (smr.Result, bool) { return m.Execute(c), true }
		}},
		{Name: "split-vote-rule", Help: "term and index are compared separately, so that nobody can win", Plant: func(x *rules) {
			x.upToDate = func(candidate, voter position) bool {
				return candidate.term >= voter.term && candidate.index >= voter.index
			}
		}},
	}
}

// lease lets a leader skip the confirmation while the followers that answered its
// last probe must still be loyal. That is sound as long as all clocks are.
type lease struct {
	confirm func(*replica, probe) bool
	term    term
	until   time.Duration
	// The lease will be renewed from asked, when renewal was not yet sent.
	renewal probe
	asked   time.Duration
}

func (l *lease) holds(r *replica, p probe) bool {
	now, lead := r.env.Now(), r.leadership
	if l.term != r.term {
		*l = lease{confirm: l.confirm, term: r.term, renewal: lead.probe + 1, asked: now}
	}
	if l.confirm(r, l.renewal) {
		l.until, l.renewal, l.asked = l.asked+r.timeout*9/10, lead.probe+1, now
	}
	// A successor is elected at once, loyalty or not.
	return now < l.until && lead.successor == 0 || l.confirm(r, p)
}
