package raft

import (
	"time"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// bug replaces one of the rules of a node that is booting.
type bug struct {
	name, help string
	plant      func(*rules)
}

func bugs() []bug {
	always := func(*replica) bool { return true }
	return []bug{
		{"local-read", "the leader reads without confirming that it still leads", func(x *rules) {
			x.stillLeads = func(*replica, probe) bool { return true }
		}},
		{"vote-by-length", "a vote compares log lengths and ignores terms", func(x *rules) {
			x.upToDate = func(candidate, voter position) bool { return candidate.index >= voter.index }
		}},
		{"commit-old-term", "an earlier term's entry is committed by counting replicas", func(x *rules) {
			x.commitsByCount = func(*replica, index) bool { return true }
		}},
		{"reconfig-before-commit", "a leader changes the membership before committing in its own term", func(x *rules) {
			x.r3 = always
		}},
		{"overlapping-reconfig", "a membership change begins while another is uncommitted", func(x *rules) {
			x.r2 = always
		}},
		{"forget-vote", "the vote is not persisted", func(x *rules) {
			x.durableVote = func(*replica) node.ID { return 0 }
		}},
		{"stale-votes", "votes from an earlier term are counted", func(x *rules) {
			x.counts = func(*replica, *voteReply) bool { return true }
		}},
		{"ack-before-sync", "entries are acknowledged before they are synced", func(x *rules) {
			x.whenStored = func(r *replica, acknowledge func()) {
				r.wal.Sync(nil)
				acknowledge()
			}
		}},
		{"read-before-noop", "a new leader reads before committing in its own term", func(x *rules) {
			x.knowsCommit = always
		}},
		{"lease-read", "reads trust a lease although clocks jump", func(x *rules) {
			x.stillLeads = (&lease{confirm: x.stillLeads}).holds
		}},
		{"no-dedup", "a retried command is applied twice", func(x *rules) {
			x.execute = func(m *smr.Machine, c smr.Command) (smr.Result, bool) { return m.Execute(c), true }
		}},
		{"split-vote-rule", "term and index are compared separately, so that nobody can win", func(x *rules) {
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
