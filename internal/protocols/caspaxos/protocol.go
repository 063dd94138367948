package caspaxos

import (
	"github.com/adochaos/adochaos/internal/protocols/caspaxos/register"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

// Options lists the settings of CASPaxos.
func Options() []settings.Option {
	return []settings.Option{
		node.TimeoutOption(),
		{
			Name: "prepare", Default: "once", Help: "when a proposer runs the first phase: once, until a rival comes, or always",
			Check: settings.OneOf("once", "always"), Draws: []string{"once", "always"},
		},
	}
}

// Bugs lists the planted bugs of CASPaxos.
func Bugs() []node.Bug { return bugs().List() }

// New returns CASPaxos as spec describes it. Its settings and bug must be among
// Options and Bugs.
func New(spec node.Spec) (node.Protocol, error) {
	opts := register.Options{
		Quorums: synod.Majorities(spec.Members), Rules: bugs().Plant(spec.Bug, register.Sound()),
		Timeout: spec.Timeout(), KeepBallot: spec.Settings["prepare"] == "once",
	}
	return node.Protocol{
		Messages: wire.NewTable(append(smr.Messages(), register.Messages()...)...),
		Boot:     func(env node.Env) node.Node { return boot(env, opts) },
	}, nil
}
