package multi

import (
	"cmp"
	"maps"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// Fast returns Fast Paxos. A leader opens the slots in which any value is safe, and
// each acceptor votes in them for the commands that clients send it, in the order of
// their arrival. That spares the step from the leader to the acceptors. A slot is
// decided if a fast quorum agrees. If commands collide, the leader takes the votes
// for the promises of a recovery round, and proposes one of the commands in that.
func Fast() Variant {
	v := Plain()
	// Acceptors choose the slots, so the leader cannot bound those in flight.
	v.options = slices.DeleteFunc(v.options, func(o settings.Option) bool { return o.Name == "window" })
	v.bugs, v.messages = []bug{majorityFastQuorum()}, []wire.Message{&opening{}, &offer{}, &fastVoted{}}
	v.wrap = func(r *replica) variant { return &fast{replica: r, tallies: map[slot]*tally{}} }
	v.quorums = func(spec node.Spec, x *rules) (synod.Quorums, error) {
		q := synod.Majorities(spec.Members)
		q.Fast = uint8(x.fastQuorum(spec.Members.Len(), int(q.Q1)))
		return q, nil
	}
	return v
}

type fast struct {
	*replica
	// open is the latest opening that this acceptor has had.
	open opening
	// tallies holds the leader's fast rounds that are neither decided nor in recovery.
	tallies map[slot]*tally
}

type (
	// opening allows fast votes in all slots from first on.
	opening struct {
		reign
		first slot
	}
	// offer is the leader acting as a client, for slots of its choice.
	offer     struct{ accept }
	fastVoted struct{ voted }
)

func (m *opening) Code(c *wire.Coder) {
	m.reign.Code(c)
	wire.Uint(c, &m.first)
}

// commonest is the choice among a quorum's votes. A value that a fast quorum has
// decided, seen or not, has most of that round's votes in every first-phase quorum.
func commonest(votes []vote) (best vote, count int) {
	for _, v := range votes {
		n := 0
		for _, other := range votes {
			if other == v {
				n++
			}
		}
		if cmp.Or(cmp.Compare(v.ballot, best.ballot), cmp.Compare(v.kind, best.kind), cmp.Compare(n, count)) > 0 {
			best, count = v, n
		}
	}
	return best, count
}

// resume settles the slots that have votes in classic rounds, and opens the rest.
// It reports no parents, since a fast round is in the tree only once it has decided.
func (r *fast) resume(reports reports) {
	l := r.leadership
	var entries []entry
	for _, c := range r.choices(reports, func(votes []vote) choice {
		best, _ := commonest(votes)
		return choice{Value: best.value}
	}) {
		e := entry{l.next, vote{ballot: l.ballot, value: c.Value}}
		r.reportAdd(e, history.Round{})
		entries = append(entries, e)
		l.next++
	}
	r.launch(entries...)
	clear(r.tallies)
	r.open = opening{l.reign, l.next}
	r.sendOpening()
}

func (r *fast) sendOpening() { node.Broadcast(r.env, r.called.Without(r.id), new(r.open)) }

// Request implements node.Node. Every acceptor votes, and only the leader answers.
func (r *fast) Request(from node.Client, message wire.Message) {
	switch m, ok := message.(*smr.Request); {
	case !ok || r.answerAtOnce(from, m):
	case r.open.ballot == 0 || r.open.ballot < r.seen:
		r.refuse(from, m.Attempt)
	default:
		if r.leadership != nil {
			r.leadership.await(m.From(from))
		}
		s := max(r.open.first, r.applied+1)
		for r.cells[s].voted.ballot == r.open.ballot || r.cells[s].decided.ballot != 0 {
			s++
		}
		if r.inReach(s) {
			r.castFast(r.open.ballot, []entry{{s, vote{r.open.ballot, fastRound, value{command: m.Command}}}})
		}
	}
}

func (r *fast) castFast(b synod.Ballot, entries []entry) {
	r.cast(entries, func() { r.env.Send(b.Owner(), &fastVoted{voted{b, entries}}) })
}

// onOffer votes as asked where it has not voted in the ballot, and repeats its fast
// vote where it has.
func (r *fast) onOffer(from node.ID, m *offer) {
	var entries []entry
	for _, e := range r.unapplied(from, m.entries) {
		if given := r.cells[e.slot].voted; given.ballot == m.ballot {
			e.vote = given
		}
		if e.kind == fastRound {
			entries = append(entries, e)
		}
	}
	r.castFast(m.ballot, entries)
}

// Receive implements node.Node.
func (r *fast) Receive(from node.ID, message wire.Message) {
	switch m := message.(type) {
	case *opening:
		if r.heeds(from, m.reign) && m.ballot > r.open.ballot {
			r.open = *m
		}
	case *offer:
		if r.heeds(from, m.reign) {
			r.onOffer(from, m)
		}
	case *fastVoted:
		if r.hears(from, m.ballot) {
			r.onFastVoted(from, m)
		}
	default:
		r.replica.Receive(from, message)
	}
}

// Timeout implements node.Node.
func (r *fast) Timeout(t node.Timer) {
	r.replica.Timeout(t)
	if r.leadership != nil {
		maps.DeleteFunc(r.tallies, func(s slot, _ *tally) bool { return s <= r.applied })
		r.sendOpening()
		r.chase()
	}
}
