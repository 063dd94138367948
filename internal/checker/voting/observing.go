package voting

import (
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/quorum"
)

// The rules that the model Observing Quorums adds.
const (
	// VoteNotCandidate is the paper's cand_safe.
	VoteNotCandidate checker.Rule = "vote-not-candidate"
	// CandidateFromNowhere says that a node took up a value that was nobody's candidate.
	CandidateFromNowhere checker.Rule = "candidate-from-nowhere"
	// QuorumNotObserved says that a node went on with another candidate than a quorum's vote.
	QuorumNotObserved checker.Rule = "quorum-not-observed"
)

// ObservingQuorums returns the model of section VII. A node's candidate is the value
// of its latest endorse, and its first may be any value. A node that reports none for a
// round is taken to have observed whatever it had to.
func ObservingQuorums() *Model {
	m := refine(SameVote(), "Observing Quorums",
		guard{rule: VoteNotCandidate, name: "cand_safe", check: votesAreCandidates, lack: true, needsCandidates: true},
		guard{rule: CandidateFromNowhere, name: "ran(obs) ⊆ ran(cand)", check: candidatesAreObserved, lack: true, needsCandidates: true},
		guard{rule: QuorumNotObserved, name: "obs = [Π ↦ v]", check: quorumsAreObserved, needsCandidates: true},
	)
	m.readsCandidates = true
	return m
}

func holds(steps []step, value string) bool {
	return slices.ContainsFunc(steps, func(s step) bool { return s.value == value })
}

func votesAreCandidates(in *instance) *finding {
	candidates := latest{ahead: in.candidates}
	for _, b := range in.blocs {
		if held := candidates.through(b.round()); !holds(held, b.value()) {
			return in.find(with(held, b.votes[0]),
				"%s voted for %q in %s, where that was no node's candidate. Only candidates are known to be safe.",
				b.votes[0].node, b.value(), in.name(b.round()))
		}
	}
	return nil
}

func candidatesAreObserved(in *instance) *finding {
	candidates := latest{ahead: in.candidates}
	for _, c := range in.candidates {
		held := candidates.before(c.round)
		if !holds(held, c.value) && slices.ContainsFunc(held, func(s step) bool { return s.node == c.node }) {
			return in.find(with(held, c),
				"%s changed its candidate to %q for %s, although that was no node's candidate in the round before. "+
					"A value that all have given up may no longer be safe.",
				c.node, c.value, in.name(c.round))
		}
	}
	return nil
}

func quorumsAreObserved(in *instance) *finding {
	q, formed := in.firstQuorum()
	for _, c := range in.candidates {
		if formed && c.round.Compare(q.round()) > 0 && c.value != q.value() {
			return in.find(with(q.votes, c),
				"The quorum %s voted for %q in %s, yet %s entered the later round %v with the candidate %q. "+
					"A node must not leave a round before it has heard enough votes to notice a quorum.",
				quorum.Set(q.voters()), q.value(), in.name(q.round()), c.node, c.round, c.value)
		}
	}
	return nil
}
