package history

// The vocabulary of a system in which a master gives each epoch its leader and its
// members, as in Vertical Paxos. Its Configure names the Masters.
const (
	// Appoint says that the master gave the epoch Round to the leader For, with the
	// membership Config. Parent is the last epoch that it had activated, or the root,
	// and the leader needs the promises of a quorum of that one.
	Appoint EventOp = "appoint"
	// Activate says that the master let Round's epoch commit, because the quorum
	// Voters had voted for Round.
	Activate EventOp = "activate"
)

// MasterTree is the tree of a master's own decisions, if it is replicated.
const MasterTree = "master"

// Chain has its Voters in a row. Any one of them elects a leader, all of them commit,
// and the last may say so in the leader's place.
const Chain Scheme = "chain"
