package chain

import (
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/vertical/replica"
	"github.com/adochaos/adochaos/internal/settings"
)

// Options lists the settings of chain replication.
func Options() []settings.Option { return replica.Options() }

// Bugs lists the planted bugs of chain replication.
func Bugs() []node.Bug { return bugs().List() }

// New returns chain replication as spec describes it. Its settings and bug must be
// among Options and Bugs.
func New(spec node.Spec) (node.Protocol, error) {
	return replica.New(spec, row{}, bugs().Plant(spec.Bug, soundRules()))
}
