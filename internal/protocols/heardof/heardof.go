// Package heardof has the algorithms at the leaves of the family tree in Marić, Sprenger
// and Basin, "Consensus Refined". All of them vote again and again until one value has a
// quorum, and must see to it that no voter of such a quorum ever switches. They differ
// in how a process that hears only some of the others can know which switch is safe:
//
//   - OneThirdRule and A(T,E) enlarge the quorums, until the commonest vote is.
//   - UniformVoting and Ben-Or let a phase vote for one value only, and wait in every
//     round, so that nobody can miss a quorum.
//   - LastVoting, Chandra-Toueg and the leaderless algorithm also vote for one value, which
//     they take from the most recently used (MRU) vote of a quorum.
//
// Each is a send and a next for every sub-round. Package rounds does all the rest.
package heardof

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/protocols/heardof/rounds"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

// The words of the figures.
type (
	process  = rounds.Process
	message  = rounds.Message
	received = rounds.Heard
)

const none = rounds.None

// Variant is one of the algorithms.
type Variant struct {
	// Its cluster must have more than resilience times as many nodes as may fail.
	resilience int
	options    []settings.Option
	bugs       node.Mistakes[rules]
	build      func(node.Spec, rules) (rounds.Algorithm, error)
}

// rules are the steps that a planted bug can replace.
type rules struct {
	// twoThirds is the threshold of OneThirdRule among n processes, rounded down.
	twoThirds func(n int) int
	// mustHear is how many of n processes a round that waits has to hear.
	mustHear func(n int) int
	// outranks reports whether a vote takes the place of the best so far, which may be none.
	outranks func(vote, best rounds.Vote) bool
}

func sound() rules {
	return rules{
		twoThirds: func(n int) int { return 2 * n / 3 },
		mustHear:  majority,
		outranks:  func(vote, best rounds.Vote) bool { return vote.Phase > best.Phase },
	}
}

func majority(n int) int { return n/2 + 1 }

// byMajority returns the variant of an algorithm whose quorums are majorities.
func byMajority(family rounds.Family, subRounds func(rules) []rounds.SubRound, bugs ...bug) Variant {
	return Variant{resilience: 2, bugs: bugs, build: func(spec node.Spec, x rules) (rounds.Algorithm, error) {
		n := spec.Members.Len()
		alg := rounds.Algorithm{Family: family, SubRounds: subRounds(x), Adopt: majority(n), Decide: majority(n)}
		if family == rounds.Observing {
			alg.Wait = x.mustHear(n)
		}
		return alg, nil
	}}
}

// Options lists the variant's settings.
func (v Variant) Options() []settings.Option { return append(rounds.Options(), v.options...) }

// Bugs lists the variant's planted bugs.
func (v Variant) Bugs() []node.Bug { return v.bugs.List() }

// New returns the variant as spec describes it.
func (v Variant) New(spec node.Spec) (node.Protocol, error) {
	alg, err := v.algorithm(spec)
	if err != nil {
		return node.Protocol{}, err
	}
	return rounds.New(spec, alg), nil
}

func (v Variant) algorithm(spec node.Spec) (rounds.Algorithm, error) {
	if n := spec.Members.Len(); n <= v.resilience {
		return rounds.Algorithm{}, fmt.Errorf("%s needs N > %df nodes to outlast f failures, so at least %d nodes: with %d, a quorum is all of them",
			spec.System, v.resilience, v.resilience+1, n)
	}
	return v.build(spec, v.bugs.Plant(spec.Bug, sound()))
}
