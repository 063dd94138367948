package blocks

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Faults is a fault model.
type Faults string

// The fault models.
const (
	// Byzantine nodes may hold less than a third of the weight.
	Byzantine Faults = "byzantine"
	// Benign nodes never lie, and those that are down hold less than half of it.
	Benign Faults = "benign"
)

// Committee is the replicas with their weights and their turns to lead.
type Committee struct {
	Members node.Set
	weights [node.MaxID + 1]int
	// quorum is the least weight of a super quorum, and liars the most that may lie.
	quorum, liars int
	turns         []node.ID
}

// NewCommittee gives the first members the weights, and all others the weight 1.
func NewCommittee(members node.Set, faults Faults, weights []int) *Committee {
	c := &Committee{Members: members}
	for id := range members.All() {
		c.weights[id] = 1
		if len(weights) > 0 {
			c.weights[id], weights = weights[0], weights[1:]
		}
		// A pipeline commits only in consecutive views with live leaders. More than half
		// of equal members always have two turns in a row, and more than two thirds three.
		// A few heavy members may have none, so each of those takes two by itself.
		for range min(c.weights[id], 2) {
			c.turns = append(c.turns, id)
		}
	}
	total := c.weigh(members)
	if c.quorum = total/2 + 1; faults == Byzantine {
		c.quorum, c.liars = 2*total/3+1, (total-1)/3
	}
	return c
}

func (c *Committee) weigh(s node.Set) (weight int) {
	for id := range s.All() {
		weight += c.weights[id]
	}
	return weight
}

// Leader is leaderAt.
func (c *Committee) Leader(v View) node.ID { return c.turns[(v-1)%View(len(c.turns))] }

// IsSuperQuorum holds for sets of which any two share an honest member.
func (c *Committee) IsSuperQuorum(s node.Set) bool { return c.weigh(s) >= c.quorum }

// HasHonest reports whether s is too heavy to be all liars.
func (c *Committee) HasHonest(s node.Set) bool { return c.weigh(s) > c.liars }

// Describe returns the committee for the trace.
func (c *Committee) Describe() *history.Config {
	config := &history.Config{Scheme: history.Weighted, Voters: c.Members.Names(), Quorum: c.quorum}
	for id := range c.Members.All() {
		config.Weights = append(config.Weights, c.weights[id])
	}
	return config
}

// Turns returns the leaders of the first views, after which they repeat.
func (c *Committee) Turns() (names []history.Node) {
	for _, id := range c.turns {
		names = append(names, id.Name())
	}
	return names
}
