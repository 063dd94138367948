package voting

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
)

// The rules that the model Same Vote adds.
const (
	// SplitVote says that a round has votes for two values.
	SplitVote checker.Rule = "split-vote"
	// UnsafeVote is the paper's safe.
	UnsafeVote checker.Rule = "unsafe-vote"
)

// SameVote returns the model of section VI, in which nodes agree on a round's value
// before they vote.
func SameVote() *Model {
	return refine(Voting(), "Same Vote",
		guard{rule: SplitVote, name: "vote agreement", check: oneValueEachRound},
		guard{rule: UnsafeVote, name: "safe", check: votesAreSafe},
	)
}

func oneValueEachRound(in *instance) *finding {
	for i := 1; i < len(in.blocs); i++ {
		if a, b := in.blocs[i-1].votes[0], in.blocs[i].votes[0]; a.round == b.round {
			return in.find([]step{a, b},
				"%s voted for %q and %s for %q, both in %s. All the votes of a round must be for one value, "+
					"or a later round cannot tell which of them may have been decided.",
				a.node, a.value, b.node, b.value, in.name(a.round))
		}
	}
	return nil
}

// votesAreSafe needs only the first quorum: a later one for another value is itself unsafe.
func votesAreSafe(in *instance) *finding {
	q, formed := in.firstQuorum()
	for _, b := range in.blocs {
		if formed && b.round().Compare(q.round()) > 0 && b.value() != q.value() {
			return in.find(with(q.votes, b.votes[0]),
				"The quorum %s voted for %q in %s, yet %s voted for %q in the later round %v. "+
					"Once a value has had a quorum, nobody may vote for another, in that quorum or outside it.",
				quorum.Set(q.voters()), q.value(), in.name(q.round()), b.votes[0].node, b.value(), b.round())
		}
	}
	return nil
}
