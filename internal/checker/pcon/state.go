package pcon

import (
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// kind is a kind of step, in the order in which a ballot takes them.
type kind uint8

const (
	promise kind = iota
	endorse
	add
	vote
	commit
	kinds
)

func (k kind) op() history.EventOp {
	return [kinds]history.EventOp{history.Promise, history.Endorse, history.Add, history.Vote, history.Commit}[k]
}

// kindOf returns kinds for an op that is no step.
func kindOf(op history.EventOp) kind {
	switch op {
	case history.Promise:
		return promise
	case history.Endorse:
		return endorse
	case history.Add:
		return add
	case history.Vote:
		return vote
	case history.Commit:
		return commit
	}
	return kinds
}

// set has a bit for each acceptor.
type set uint64

const maxAcceptors = 64

// scope says which lines count.
type scope uint8

const (
	// taken are those that have their place in the interleaving.
	taken scope = iota
	// seen are all that have arrived.
	seen
	scopes
)

// senders holds, by scope, the acceptors that have sent one message.
type senders [scopes]set

// state is the messages that have been sent.
type state struct {
	acceptors []*acceptor
	fake      []history.Node
	config    *history.Config
	quorums   map[set]bool
	// shared is the unnamed tree, whose promises hold in all the others.
	shared    instance
	instances map[string]*instance
	recent    *instance
}

type acceptor struct {
	name history.Node
	bit  set
	// promised is its highest promise for all instances, and highest its highest step in any.
	promised, highest *step
	// queue holds its steps from the first that is not yet enabled.
	queue []*step
}

type instance struct {
	name string
	// ballots is in rising order.
	ballots []*ballot
}

type ballot struct {
	in       *instance
	round    history.Round
	promised senders
	offers   []*offer
	// acted holds those who have promised, endorsed or voted in it.
	acted set
	// last heads the list of its steps.
	last *step
}

// offer is a value in a ballot.
type offer struct {
	value                  string
	endorsed, added, voted senders
}

// step is a line of the trace.
type step struct {
	time time.Duration
	by   *acceptor
	in   *ballot
	// offer is nil for a promise and for a commit.
	offer *offer
	// previous is the step of the same ballot that arrived before.
	previous *step
	kind     kind
}

// acceptor returns nil if there are too many.
func (st *state) acceptor(name history.Node) *acceptor {
	for _, a := range st.acceptors {
		if a.name == name {
			return a
		}
	}
	if len(st.acceptors) == maxAcceptors {
		return nil
	}
	st.acceptors = append(st.acceptors, &acceptor{name: name, bit: 1 << len(st.acceptors)})
	return st.acceptors[len(st.acceptors)-1]
}

func (st *state) names(s set) (names []history.Node) {
	for _, a := range st.acceptors {
		if s&a.bit != 0 {
			names = append(names, a.name)
		}
	}
	slices.Sort(names)
	return names
}

// isQuorum reports whether s is a quorum of PCon. There is none before the membership is known.
func (st *state) isQuorum(s set) bool {
	if st.config == nil || s == 0 {
		return false
	}
	is, ok := st.quorums[s]
	if !ok {
		is = quorum.Is(st.config, append(st.names(s), st.fake...))
		st.quorums[s] = is
	}
	return is
}

func (st *state) instance(name string) *instance {
	switch {
	case name == "":
		return &st.shared
	case st.recent != nil && st.recent.name == name:
	default:
		if st.recent = st.instances[name]; st.recent == nil {
			st.recent = &instance{name: name}
			st.instances[name] = st.recent
		}
	}
	return st.recent
}

// find returns the place of a ballot, which is mostly the last.
func (in *instance) find(round history.Round) (int, bool) {
	if last := len(in.ballots) - 1; last >= 0 && in.ballots[last].round == round {
		return last, true
	}
	return slices.BinarySearchFunc(in.ballots, round, func(b *ballot, r history.Round) int { return b.round.Compare(r) })
}

// locate fills in the step that e reports.
func (st *state) locate(s *step, e *history.Event, k kind) {
	in := st.instance(e.Tree)
	i, found := in.find(e.Round)
	if !found {
		in.ballots = slices.Insert(in.ballots, i, &ballot{in: in, round: e.Round})
	}
	b := in.ballots[i]
	*s = step{time: e.Time, by: st.acceptor(e.Node), in: b, kind: k, previous: b.last}
	b.last = s
	if k == promise || k == commit {
		return
	}
	if s.offer = b.offerOf(e.Value); s.offer == nil {
		s.offer = &offer{value: e.Value}
		b.offers = append(b.offers, s.offer)
	}
}

func (b *ballot) offerOf(value string) *offer {
	for _, o := range b.offers {
		if o.value == value {
			return o
		}
	}
	return nil
}

// promisers returns those whose promise holds for b.
func (st *state) promisers(b *ballot, among scope) set {
	s := b.promised[among]
	if i, found := st.shared.find(b.round); found {
		s |= st.shared.ballots[i].promised[among]
	}
	return s
}

// message returns the senders of what a step sends, or nil if it sends nothing.
func (s *step) message() *senders {
	switch s.kind {
	case promise:
		return &s.in.promised
	case endorse:
		return &s.offer.endorsed
	case add:
		return &s.offer.added
	case vote:
		return &s.offer.voted
	}
	return nil
}

func (s *step) mark(among scope) {
	if m := s.message(); m != nil {
		m[among] |= s.by.bit
	}
}

// byAcceptor reports whether the step is one that an earlier promise can forbid.
func (s *step) byAcceptor() bool { return s.kind != add && s.kind != commit }

func (s *step) above(o *step) bool { return s != nil && o.in.round.Less(&s.in.round) }

// first returns the earliest of the ballot's steps that pass the test, or nil.
func (b *ballot) first(test func(*step) bool) (first *step) {
	for s := b.last; s != nil; s = s.previous {
		if test(s) {
			first = s
		}
	}
	return first
}
