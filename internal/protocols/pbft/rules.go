package pbft

import (
	"cmp"
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// rules are the decisions that PBFT's safety rests on. The actions are those of
// "Quorum Tree Abstractions of Consensus Protocols", appendix D.1.
type rules struct {
	// quorum is the size at which any two sets share an honest replica. VOTE, DECIDE,
	// PROPOSE and a stable checkpoint each wait for one.
	quorum func(members node.Set) int
	// mayJoin is the first half of JOIN: one proposal for a slot in each view.
	mayJoin func(joined, offered Claim) bool
	// justified is the second half: the primary has selected as PROPOSE says.
	justified func(selected Past, reports []Report) bool
	// convinces is the client's part of DECIDE: one of those that agree is honest.
	convinces func(members, agreeing node.Set) bool
}

func soundRules() rules {
	return rules{
		quorum:  bft.Quorum,
		mayJoin: func(joined, offered Claim) bool { return joined.View < offered.View },
		justified: func(selected Past, reports []Report) bool {
			want := selection(reports)
			return selected.Stable == want.Stable && slices.Equal(selected.Prepared, want.Prepared)
		},
		convinces: func(members, agreeing node.Set) bool { return agreeing.Len() > bft.Faults(members) },
	}
}

// selection is PROPOSE: the latest checkpoint and, for each slot after it, the
// certificate of the highest view.
func selection(reports []Report) Past {
	var p Past
	for _, report := range reports {
		if report.Stable.Slot > p.Stable.Slot {
			p.Stable = report.Stable
		}
		p.Prepared = append(p.Prepared, report.Prepared...)
	}
	p.Prepared = slices.DeleteFunc(p.Prepared, func(c Claim) bool { return c.Slot <= p.Stable.Slot })
	slices.SortStableFunc(p.Prepared, func(a, b Claim) int { return cmp.Or(cmp.Compare(a.Slot, b.Slot), cmp.Compare(b.View, a.View)) })
	p.Prepared = slices.CompactFunc(p.Prepared, func(a, b Claim) bool { return a.Slot == b.Slot })
	return p
}
