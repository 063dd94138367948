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

// Named returns the scheme of that name, or nil.
func Named(name string) Scheme {
	for _, s := range Schemes() {
		if string(s.Name()) == name {
			return s
		}
	}
	return nil
}

// Describe returns c as it stands in a trace.
func Describe(s Scheme, c Config) *history.Config {
	return &history.Config{
		Scheme: s.Name(), Voters: c.Voters.Names(), Next: c.Next.Names(), Learners: c.Learners.Names(),
		Primary: c.Primary.Name(), Quorum: int(c.Quorum),
	}
}
