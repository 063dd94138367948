package qtree

import (
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/checker/ledger"
	"github.com/adochaos/adochaos/internal/history"
)

// Status is a node's status by the paper's Lemma 1.
type Status string

// The three statuses.
const (
	// Added nodes may still be committed.
	Added Status = "ADDED"
	// Ghost nodes conflict with a higher round, so they can no longer be
	// committed themselves. A descendant's commit still puts them on the trunk.
	Ghost     Status = "GHOST"
	Committed Status = "COMMITTED"
)

// Tree is one instance, as far as the trace describes it.
type Tree struct {
	Name string `json:"name"`
	// Nodes is in the order of rounds, and leaves out the root.
	Nodes []Node `json:"nodes"`
}

// Node is a round that was added or committed. In a trace that is wrong or cut
// short, Parent may be absent from the tree or not below Round.
type Node struct {
	Round history.Round `json:"round"`
	// Parent is filled in where the trace left it out. Parent, Value and
	// Reporter are zero for a round that was committed but never added.
	Parent history.Round `json:"parent,omitzero"`
	Value  string        `json:"value"`
	Status Status        `json:"status"`
	// OnTrunk says that the node is committed or has a committed descendant.
	OnTrunk bool `json:"on_trunk"`
	// Live says that the node is on the trunk or descends from the highest
	// committed round. The others are on dead branches.
	Live bool `json:"live"`
	// Reporter and Committer are the first to report the add and the commit.
	Reporter  history.Node `json:"reporter,omitempty"`
	Committer history.Node `json:"committer,omitempty"`
	// Voters is the quorum of the commit, and AddVoters that of the add.
	Voters    []history.Node `json:"voters,omitempty"`
	AddVoters []history.Node `json:"add_voters,omitempty"`
	// Config is the membership that the node introduces, if any.
	Config      *history.Config `json:"config,omitempty"`
	AddedAt     time.Duration   `json:"added_at"`
	CommittedAt time.Duration   `json:"committed_at,omitempty"`
}

// Trees describes the trees so far, by name, whatever the verdict.
func (c *Checker) Trees() []Tree {
	l := c.ledger
	var trees []Tree
	for _, ids := range l.Sorted(func(id ledger.ID) bool { return l.Node(id).Add != 0 || l.Node(id).Commit != 0 }) {
		tree := Tree{Name: l.TreeOf(ids[0]).Name, Nodes: make([]Node, len(ids))}
		lastCommitted := history.Root()
		for i, id := range ids {
			tree.Nodes[i] = c.describe(id, lastCommitted)
			if l.Node(id).Commit != 0 {
				lastCommitted = l.Node(id).Round
			}
		}
		markGhosts(tree.Nodes)
		markLive(tree.Nodes, lastCommitted)
		trees = append(trees, tree)
	}
	return trees
}

func (c *Checker) describe(id ledger.ID, committedBelow history.Round) Node {
	l := c.ledger
	n := l.Node(id)
	node := Node{
		Round: n.Round, Parent: l.Node(l.Record(n.Add).Parent).Round, Value: l.Value(n.Add),
		Status: Added, OnTrunk: n.Trunk != 0, Config: l.Config(n.Add),
		Reporter: l.Who(n.Add), AddVoters: l.Voters(n.Add), AddedAt: l.Record(n.Add).Time,
		Committer: l.Who(n.Commit), Voters: l.Voters(n.Commit), CommittedAt: l.Record(n.Commit).Time,
	}
	if n.Commit != 0 {
		node.Status = Committed
	}
	if n.Add != 0 && node.Parent.IsZero() {
		node.Parent = committedBelow
	}
	return node
}

// markGhosts rests on this: a higher node conflicts with a round exactly if
// some edge reaches over that round.
func markGhosts(nodes []Node) {
	var lowest history.Round
	for i := range slices.Backward(nodes) {
		n := &nodes[i]
		if n.Status == Added && !lowest.IsZero() && lowest.Compare(n.Round) < 0 {
			n.Status = Ghost
		}
		if !n.Parent.IsZero() && (lowest.IsZero() || n.Parent.Compare(lowest) < 0) {
			lowest = n.Parent
		}
	}
}

func markLive(nodes []Node, lastCommitted history.Round) {
	for i := range nodes {
		n := &nodes[i]
		parent, found := slices.BinarySearchFunc(nodes[:i], n.Parent, func(p Node, r history.Round) int { return p.Round.Compare(r) })
		n.Live = n.OnTrunk || n.Parent == lastCommitted || found && nodes[parent].Live && !nodes[parent].OnTrunk
	}
}
