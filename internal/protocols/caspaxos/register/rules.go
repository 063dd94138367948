package register

import "github.com/adochaos/adochaos/internal/protocols/paxos/synod"

// Rules are the decisions that the safety of CASPaxos rests on.
type Rules struct {
	// The acceptors and the choice among their votes are those of Paxos.
	synod.Rules
	// MustAccept says whether a change needs the second phase. Even a read does: the
	// vote that it found may be a lone one, which the next read could miss.
	MustAccept func(Change) bool
}

// Sound returns the rules of CASPaxos.
func Sound() Rules {
	return Rules{Rules: synod.Sound(), MustAccept: func(Change) bool { return true }}
}

// outranks extends the order of ballots to the changes within one.
func (r *Rules) outranks(a, b version) bool {
	return r.Outranks(a.ballot, b.ballot) || a.ballot == b.ballot && a.step > b.step
}
