package turtle

import (
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Bug replaces one of the rules.
type Bug = node.Mistake[rules]

// ExtendD forgets that another node may have decided more.
func ExtendD() Bug {
	return Bug{Name: "extend-d", Help: "the next input extends d, not u", Plant: func(x *rules) {
		x.kept = func(*Outcome) bft.Batch { return nil }
	}}
}

// MajorityQuorum changes nothing among four nodes, where a majority is n−f.
func MajorityQuorum() Bug {
	return Bug{Name: "majority-quorum", Help: "quorums meet only pairwise", Plant: func(x *rules) {
		x.quorum = func(nodes, _ int) int { return nodes/2 + 1 }
	}}
}

// NoEvidence takes a peer's word for what a step came to.
func NoEvidence() Bug {
	return Bug{Name: "no-evidence", Help: "evidence is not verified", Plant: func(x *rules) {
		x.proven = func(*skeptic, *Outcome) bool { return true }
	}}
}
