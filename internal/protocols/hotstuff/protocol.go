package hotstuff

import (
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/blocks"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

// Options lists HotStuff's settings.
func Options() []settings.Option {
	return append(blocks.Options(), settings.Option{
		Name: "chained", Default: "false", Help: "whether a view has one phase, and later views certify a block again",
		Check: settings.OneOf("false", "true"),
	})
}

// Bugs lists HotStuff's planted bugs.
func Bugs() []node.Bug { return bugs().List() }

// Variant returns the correct HotStuff of the spec's settings.
func Variant(spec node.Spec) blocks.Variant {
	c := blocks.NewCommittee(spec.Members, blocks.Byzantine, nil)
	v := blocks.Variant{Committee: c, Rules: basic(c), Config: c.Describe()}
	if spec.Settings["chained"] == "true" {
		v.Rules = chained(c)
	}
	return v
}

// New returns HotStuff as spec describes it. Its settings and bug must be among
// Options and Bugs.
func New(spec node.Spec) (node.Protocol, error) {
	if err := bft.CheckSize(spec); err != nil {
		return node.Protocol{}, err
	}
	return Variant(spec).Protocol(spec, bugs()), nil
}
