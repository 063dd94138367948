package voting

import (
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

// The rules of the model Voting.
const (
	// DoubleVote says that a node voted for two values in one round.
	DoubleVote checker.Rule = "double-vote"
	// DecisionWithoutQuorum is the paper's d_guard.
	DecisionWithoutQuorum checker.Rule = "decision-without-quorum"
	// Defection is its no_defection.
	Defection checker.Rule = "defection"
	// DisjointQuorums is its assumption Q1, for the quorums that formed.
	DisjointQuorums checker.Rule = "disjoint-quorums"
)

// Voting returns the model of section IV, which every other refines.
func Voting() *Model {
	return refine(nil, "Voting",
		guard{rule: DoubleVote, name: "one vote in a round", check: oneVoteEach},
		guard{rule: DecisionWithoutQuorum, name: "d_guard", check: decisionsHaveQuorums, lack: true},
		guard{rule: Defection, name: "no_defection", check: noDefection},
		guard{rule: DisjointQuorums, name: "Q1", check: quorumsAgree},
	)
}

func oneVoteEach(in *instance) *finding {
	var round history.Round
	var cast []step
	for _, b := range in.blocs {
		if b.round() != round {
			round, cast = b.round(), nil
		}
		for _, first := range cast {
			if i := slices.IndexFunc(b.votes, func(v step) bool { return v.node == first.node }); i >= 0 {
				return in.find([]step{first, b.votes[i]},
					"%s voted for both %q and %q in %s. A node has one vote in a round, or two values can each get a quorum.",
					first.node, first.value, b.value(), in.name(round))
			}
		}
		if cast == nil {
			cast = slices.Clip(b.votes)
		} else {
			cast = append(cast, b.votes...)
		}
	}
	return nil
}

func decisionsHaveQuorums(in *instance) *finding {
	for _, d := range in.decisions {
		if b := in.blocOf(d); !b.isQuorum {
			return in.find(with(b.votes, d), "%s decided %q in %s, where it had the votes of %s, but a quorum is %s.",
				d.node, d.value, in.name(d.round), quorum.Set(b.voters()), quorum.Describe(in.quorums))
		}
	}
	return nil
}

func noDefection(in *instance) *finding {
	// bound holds the quorums so far, but for those that bind no further node.
	var bound []bloc
	for _, b := range in.blocs {
		for _, q := range bound {
			i := slices.IndexFunc(b.votes, func(v step) bool { return v.value != q.value() && q.has(v.node) })
			if i >= 0 {
				return in.find(with(q.votes, b.votes[i]),
					"The quorum %s voted for %q in %s, yet %s voted for %q in the later round %v. "+
						"A value with a quorum may have been decided, so none of its voters may ever vote for another.",
					quorum.Set(q.voters()), q.value(), in.name(q.round()), b.votes[i].node, b.value(), b.round())
			}
		}
		if b.isQuorum && slices.ContainsFunc(b.votes, func(v step) bool {
			return !slices.ContainsFunc(bound, func(q bloc) bool { return q.has(v.node) })
		}) {
			bound = append(bound, b)
		}
	}
	return nil
}

// quorumsAgree follows from the other guards wherever quorums meet.
func quorumsAgree(in *instance) *finding {
	var first bloc
	for _, b := range in.blocs {
		switch {
		case !b.isQuorum:
		case !first.isQuorum:
			first = b
		case b.value() != first.value():
			return in.find(slices.Concat(first.votes, b.votes),
				"The quorum %s voted for %q in %s, and the quorum %s for %q in round %v. Quorums that share no node can each decide without the other.",
				quorum.Set(first.voters()), first.value(), in.name(first.round()), quorum.Set(b.voters()), b.value(), b.round())
		}
	}
	return nil
}
