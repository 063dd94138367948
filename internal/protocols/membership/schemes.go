package membership

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// majority reports whether s holds more than half of voters.
func majority(voters, s node.Set) bool { return 2*(s&voters).Len() > voters.Len() }

// single has majority quorums, and adds or removes one voter at a time.
type single struct{}

func (single) Name() history.Scheme               { return history.Single }
func (single) Initial(voters node.Set) Config     { return Config{Voters: voters} }
func (single) IsQuorum(c Config, s node.Set) bool { return majority(c.Voters, s) }

// Toward adds before it removes, so that a replacement never thins the cluster.
func (single) Toward(c Config, goal node.Set) Config {
	if missing := goal &^ c.Voters; missing != 0 {
		c.Voters = c.Voters.With(missing.Nth(0))
	} else {
		c.Voters = c.Voters.Without((c.Voters &^ goal).Nth(0))
	}
	return c
}

// joint makes any change, through a configuration that needs a majority of the
// old voters and one of the new.
type joint struct{}

func (joint) Name() history.Scheme           { return history.Joint }
func (joint) Initial(voters node.Set) Config { return Config{Voters: voters} }

func (joint) IsQuorum(c Config, s node.Set) bool {
	return majority(c.Voters, s) && (c.Next == 0 || majority(c.Next, s))
}

func (joint) Toward(c Config, goal node.Set) Config {
	switch {
	case c.Next != 0:
		c.Voters, c.Next = c.Next, 0
	case c.Voters != goal:
		c.Next = goal
	}
	return c
}

// primaryBackup takes any set with the primary in it as a quorum. The backups may
// change at will, and the primary never.
type primaryBackup struct{}

func (primaryBackup) Name() history.Scheme               { return history.PrimaryBackup }
func (primaryBackup) IsQuorum(c Config, s node.Set) bool { return s.Has(c.Primary) }

func (primaryBackup) Initial(voters node.Set) Config {
	return Config{Voters: voters, Primary: voters.Nth(0)}
}

func (primaryBackup) Toward(c Config, goal node.Set) Config {
	c.Voters = goal.With(c.Primary)
	return c
}

// dynamicQuorum keeps the quorum's size in the configuration. It may go to any
// subset or superset, if the two sizes add up to more than the larger set.
type dynamicQuorum struct{}

func (dynamicQuorum) Name() history.Scheme { return history.DynamicQuorum }

func (dynamicQuorum) Initial(voters node.Set) Config {
	return Config{Voters: voters, Quorum: uint8(voters.Len()/2 + 1)}
}

func (dynamicQuorum) IsQuorum(c Config, s node.Set) bool {
	return (s & c.Voters).Len() >= int(c.Quorum)
}

// Toward grows, shrinks and then relaxes to a majority. A quorum is never less
// than that, because R1+ must also hold between a configuration and itself.
func (dynamicQuorum) Toward(c Config, goal node.Set) Config {
	next := goal
	if goal&^c.Voters != 0 {
		next |= c.Voters
	}
	larger := (next | c.Voters).Len()
	quorum := max(next.Len()/2+1, larger-int(c.Quorum)+1)
	if quorum > next.Len() {
		// Too few would be left to meet today's quorums, so enlarge those first.
		next, quorum = c.Voters, larger-next.Len()+1
	}
	c.Voters, c.Quorum = next, uint8(quorum)
	return c
}
