package caspaxos

import (
	"github.com/adochaos/adochaos/internal/protocols/caspaxos/register"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

const readWithoutAccept = "read-without-accept"

// Bugs lists the planted bugs of CASPaxos.
func Bugs() []node.Bug {
	return []node.Bug{{Name: readWithoutAccept, Help: "a read skips the second phase"}}
}

func rulesWith(bug string) register.Rules {
	rules := register.Sound()
	if bug == readWithoutAccept {
		rules.MustAccept = func(c register.Change) bool { return !c.ReadOnly }
	}
	return rules
}
