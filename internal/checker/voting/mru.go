package voting

import (
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// The rules that the model MRU Vote adds.
const (
	// NoMRUQuorum is the paper's mru_guard, for any quorum at all.
	NoMRUQuorum checker.Rule = "no-mru-quorum"
	// CandidateWithoutQuorum and StaleCandidate are its two halves, for the very nodes
	// that a candidate was chosen from.
	CandidateWithoutQuorum checker.Rule = "candidate-without-quorum"
	StaleCandidate         checker.Rule = "stale-candidate"
)

// MRUVote returns the model of section VIII, in which a value is safe if it is the most
// recently used vote of a quorum, or if nobody in that quorum has voted.
func MRUVote() *Model {
	m := refine(SameVote(), "MRU Vote",
		guard{rule: NoMRUQuorum, name: "mru_guard", check: votesHaveMRUQuorums, lack: true},
		guard{rule: CandidateWithoutQuorum, name: "mru_guard", check: candidatesHaveQuorums},
		guard{rule: StaleCandidate, name: "mru_guard", check: candidatesAreMRU, lack: true},
	)
	m.readsCandidates = true
	return m
}

// rivals returns the last votes for other values that no last vote for value outdates.
// A set of nodes has value as its most recent vote, or has none, at best without their voters.
func rivals(last []step, value string) []step {
	var recent history.Round
	for _, v := range last {
		if v.value == value && v.round.Compare(recent) > 0 {
			recent = v.round
		}
	}
	var found []step
	for _, v := range last {
		if v.value != value && v.round.Compare(recent) >= 0 {
			found = append(found, v)
		}
	}
	return found
}

func votesHaveMRUQuorums(in *instance) *finding {
	votes := latest{ahead: in.votes}
	for _, b := range in.blocs {
		against := bloc{votes: rivals(votes.before(b.round()), b.value())}
		if len(against.votes) == 0 {
			continue
		}
		c := in.quorums
		others := slices.DeleteFunc(slices.Concat(c.Voters, c.Next, []history.Node{c.Primary}), against.has)
		if !quorum.Serves(c, quorum.Elect, others) {
			return in.find(with(against.votes, b.votes[0]),
				"%s voted for %q in %s, but every quorum has one of %s, whose last votes are for other values and more recent than any for this one. "+
					"No quorum's votes can have shown that the value is safe.",
				b.votes[0].node, b.value(), in.name(b.round()), quorum.Set(against.voters()))
		}
	}
	return nil
}

func candidatesHaveQuorums(in *instance) *finding {
	for _, c := range in.candidates {
		if len(c.asked) > 0 && !quorum.Serves(in.quorums, quorum.Elect, c.asked) {
			return in.find([]step{c},
				"%s took %q to be safe in %s after hearing from %s, but a quorum is %s. Fewer nodes may know nothing of a decision.",
				c.node, c.value, in.name(c.round), quorum.Set(c.asked), quorum.Describe(in.quorums))
		}
	}
	return nil
}

func candidatesAreMRU(in *instance) *finding {
	votes := latest{ahead: in.votes}
	var heard []step
	for _, c := range in.candidates {
		heard = slices.DeleteFunc(append(heard[:0], votes.before(c.round)...), func(v step) bool { return !slices.Contains(c.asked, v.node) })
		if against := rivals(heard, c.value); len(against) > 0 {
			mru := against[len(against)-1]
			return in.find(with(heard, c),
				"%s took %q to be safe in %s after hearing from %s, but their most recent vote is %s's for %q in round %v. "+
					"That value may have been decided, so it is the only one that they show to be safe.",
				c.node, c.value, in.name(c.round), quorum.Set(c.asked), mru.node, mru.value, mru.round)
		}
	}
	return nil
}
