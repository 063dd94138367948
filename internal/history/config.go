package history

// Scheme names a kind of quorum system together with its rule for changes.
type Scheme string

// The schemes. The first four are those of "The Atomic Distributed Object Model", section 5.6.
const (
	// Single has majority quorums and changes one voter at a time.
	Single Scheme = "single"
	// Joint needs a majority of Voters and, during a change, one of Next.
	Joint Scheme = "joint"
	// PrimaryBackup takes any set with Primary in it as a quorum.
	PrimaryBackup Scheme = "primary-backup"
	// DynamicQuorum takes any Quorum of the Voters.
	DynamicQuorum Scheme = "dynamic-quorum"
	// Flexible has a size for each kind of quorum: any Promises of the Voters elect a
	// leader, any Quorum commit, and any Fast commit a fast round.
	Flexible Scheme = "flexible"
	// Weighted takes any of the Voters whose Weights add up to Quorum.
	Weighted Scheme = "weighted"
	// Chain has its Voters in a row. Any one of them elects a leader, all of them commit,
	// and the last may say so in the leader's place.
	Chain Scheme = "chain"
)

// Method names a kind of method quorum: those who may add a round between them.
type Method string

// LeaderAlone takes any set with the round's leader in it. Without it, an add needs a
// quorum like any other step.
const LeaderAlone Method = "leader"

// Config describes a membership. It is only data: protocols and checkers each
// work out for themselves what a quorum is.
type Config struct {
	Scheme Scheme `json:"scheme"`
	Voters []Node `json:"voters"`
	Next   []Node `json:"next,omitempty"`
	// Learners receive the log and count toward no quorum.
	Learners []Node `json:"learners,omitempty"`
	Primary  Node   `json:"primary,omitempty"`
	Quorum   int    `json:"quorum,omitempty"`
	Promises int    `json:"promises,omitempty"`
	Fast     int    `json:"fast,omitempty"`
	// Masters, if there are any, give each epoch its membership by an Appoint, and may
	// call in the Spares.
	Masters []Node `json:"masters,omitempty"`
	Spares  []Node `json:"spares,omitempty"`
	// Weights has one for each of Voters, in their order.
	Weights []int `json:"weights,omitempty"`
	// Leaders take turns from round 1 on, one round each, as in ADoB.
	Leaders []Node `json:"leaders,omitempty"`
	Method  Method `json:"method,omitempty"`
	// Pipelined says that a round is voted for in the next round, and not in its own.
	Pipelined bool `json:"pipelined,omitempty"`
}
