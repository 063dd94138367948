package voting

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// step is a vote, a decision or a candidate.
type step struct {
	op    history.EventOp
	round history.Round
	value string
	node  history.Node
	time  time.Duration
	fast  bool
	// asked holds the nodes from whose votes a candidate was chosen, if it names them.
	asked []history.Node
}

func stepOf(e *history.Event) step {
	s := step{op: e.Op, round: e.Round, value: e.Value, node: e.Node, time: e.Time, fast: e.Fast}
	if e.Op == history.Endorse {
		s.asked = e.Voters
	}
	return s
}

// instance is the paper's state, for one tree.
type instance struct {
	tree string
	// config is the tree's own membership, and quorums the one that holds for it.
	config, quorums *history.Config
	// votes is the voting history. After prepare it is sorted by round, value and node,
	// and has no repeats.
	votes     []step
	decisions []step
	// candidates are the values that nodes held to be safe, sorted like votes.
	candidates []step
	// blocs cuts votes into the runs with one round and value.
	blocs []bloc
}

// bloc is the votes for one value in one round.
type bloc struct {
	votes    []step
	isQuorum bool
}

func (b bloc) round() history.Round { return b.votes[0].round }
func (b bloc) value() string        { return b.votes[0].value }

func (b bloc) voters() []history.Node {
	nodes := make([]history.Node, len(b.votes))
	for i, v := range b.votes {
		nodes[i] = v.node
	}
	return nodes
}

func (b bloc) has(node history.Node) bool {
	return slices.ContainsFunc(b.votes, func(v step) bool { return v.node == node })
}

func compareBlocs(a, b step) int {
	return cmp.Or(a.round.Compare(b.round), cmp.Compare(a.value, b.value))
}

func compareVotes(a, b step) int { return cmp.Or(compareBlocs(a, b), cmp.Compare(a.node, b.node)) }

// prepare brings the steps into logical time, which is the same in every interleaving.
func (in *instance) prepare(shared *history.Config) {
	in.quorums, in.blocs = cmp.Or(in.config, shared), nil
	slices.SortStableFunc(in.decisions, compareVotes)
	slices.SortStableFunc(in.candidates, compareVotes)
	slices.SortStableFunc(in.votes, compareVotes)
	in.votes = slices.CompactFunc(in.votes, func(a, b step) bool { return compareVotes(a, b) == 0 })
	for rest := in.votes; len(rest) > 0 && in.quorums != nil; {
		n, purpose := 0, quorum.Commit
		for ; n < len(rest) && compareBlocs(rest[0], rest[n]) == 0; n++ {
			if rest[n].fast {
				purpose = quorum.FastCommit
			}
		}
		b := bloc{votes: rest[:n]}
		b.isQuorum = quorum.Serves(in.quorums, purpose, b.voters())
		in.blocs, rest = append(in.blocs, b), rest[n:]
	}
}

// blocOf returns the votes for a step's value in its round, of which there may be none.
func (in *instance) blocOf(s step) bloc {
	if i, found := slices.BinarySearchFunc(in.blocs, s, func(b bloc, s step) int { return compareBlocs(b.votes[0], s) }); found {
		return in.blocs[i]
	}
	return bloc{}
}

// firstQuorum returns the lowest bloc that is a quorum, if there is one.
func (in *instance) firstQuorum() (bloc, bool) {
	if i := slices.IndexFunc(in.blocs, func(b bloc) bool { return b.isQuorum }); i >= 0 {
		return in.blocs[i], true
	}
	return bloc{}, false
}

// latest follows the steps of a sorted list, and holds those of each node's last round.
type latest struct{ ahead, held []step }

// before returns each node's last steps below a round. Rounds must be asked in order.
func (l *latest) before(round history.Round) []step {
	return l.advance(func(r history.Round) bool { return r.Compare(round) < 0 })
}

// through is before, with the round itself.
func (l *latest) through(round history.Round) []step {
	return l.advance(func(r history.Round) bool { return r.Compare(round) <= 0 })
}

func (l *latest) advance(due func(history.Round) bool) []step {
	for ; len(l.ahead) > 0 && due(l.ahead[0].round); l.ahead = l.ahead[1:] {
		next := &l.ahead[0]
		l.held = append(slices.DeleteFunc(l.held, func(s step) bool {
			return s.node == next.node && (s.round != next.round || s.value == next.value)
		}), *next)
	}
	return l.held
}

// name names a round in an explanation.
func (in *instance) name(round history.Round) string {
	if in.tree == "" {
		return "round " + round.String()
	}
	return fmt.Sprintf("round %v of tree %q", round, in.tree)
}

// finding is a broken guard.
type finding struct {
	text   string
	events []history.Event
}

func (in *instance) find(evidence []step, format string, args ...any) *finding {
	f := &finding{text: fmt.Sprintf(format, args...)}
	for _, s := range evidence {
		f.events = append(f.events, history.Event{
			Time: s.time, Node: s.node, Op: s.op, Tree: in.tree, Round: s.round, Value: s.value, Fast: s.fast, Voters: s.asked,
		})
	}
	return f
}

// with returns a new list of the steps and one more.
func with(steps []step, last step) []step { return append(slices.Clip(steps), last) }
