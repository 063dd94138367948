// Package membership is the one abstraction behind reconfiguration, from "The
// Atomic Distributed Object Model", section 5.6: a quorum test, and a relation
// R1+ between configurations under which any two of their quorums meet. A
// protocol asks IsQuorum, and moves toward a goal by the steps that Toward gives,
// each of which satisfies R1+. It needs to know nothing else about the scheme.
package membership

import (
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// Config is a membership. Which fields count depends on the Scheme.
type Config struct {
	Voters node.Set
	// Next is the other half of a joint configuration.
	Next     node.Set
	Learners node.Set
	Primary  node.ID
	Quorum   uint8
}

// AllVoters returns the nodes that count toward some quorum.
func (c Config) AllVoters() node.Set { return c.Voters | c.Next }

// Members returns the nodes that receive the log.
func (c Config) Members() node.Set { return c.AllVoters() | c.Learners }

// Code implements wire.Message.
func (c *Config) Code(w *wire.Coder) {
	wire.Uint(w, &c.Voters)
	wire.Uint(w, &c.Next)
	wire.Uint(w, &c.Learners)
	wire.Uint(w, &c.Primary)
	wire.Uint(w, &c.Quorum)
}

// Scheme is a kind of quorum system with its way of changing.
type Scheme interface {
	Name() history.Scheme
	Initial(voters node.Set) Config
	IsQuorum(c Config, s node.Set) bool
	// Toward returns the next configuration on the way from c to one whose voters
	// are goal, or c itself on arrival. It leaves Learners alone.
	Toward(c Config, goal node.Set) Config
}

// Schemes returns all schemes, the default first.
func Schemes() []Scheme { return []Scheme{single{}, joint{}, primaryBackup{}, dynamicQuorum{}} }

// Describe returns c as it stands in a trace.
func Describe(s Scheme, c Config) *history.Config {
	return &history.Config{
		Scheme: s.Name(), Voters: c.Voters.Names(), Next: c.Next.Names(), Learners: c.Learners.Names(),
		Primary: c.Primary.Name(), Quorum: int(c.Quorum),
	}
}

// Majority reports whether s holds more than half of voters.
func Majority(voters, s node.Set) bool { return 2*(s&voters).Len() > voters.Len() }

// single has majority quorums, and adds or removes one voter at a time.
type single struct{}

func (single) Name() history.Scheme               { return history.Single }
func (single) Initial(voters node.Set) Config     { return Config{Voters: voters} }
func (single) IsQuorum(c Config, s node.Set) bool { return Majority(c.Voters, s) }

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
	return Majority(c.Voters, s) && (c.Next == 0 || Majority(c.Next, s))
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
