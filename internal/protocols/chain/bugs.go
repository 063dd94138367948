package chain

import (
	"github.com/adochaos/adochaos/internal/protocols/master"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/vertical/replica"
)

const staleTail = "stale-tail"

// Bugs lists the planted bugs of chain replication.
func Bugs() []node.Bug {
	return []node.Bug{{Name: staleTail, Help: "a removed tail goes on serving reads"}}
}

func rulesWith(bug string) replica.Rules {
	rules := soundRules()
	if bug == staleTail {
		rules.Current = func(*master.View, node.Set) bool { return true }
	}
	return rules
}
