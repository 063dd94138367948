package systems

import (
	"cmp"
	"maps"
	"slices"

	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/workloads"
)

// Outside returns the row of a program that runs only in containers. The definition is
// checked when a test of it is compiled.
func Outside(d *outside.Definition) System {
	timeout := node.TimeoutOption()
	timeout.Default, timeout.Draws = cmp.Or(d.Timeout.Std(), outside.DefaultTimeout).String(), nil
	s := System{
		Name: d.Name, Help: d.Help, Outside: d, Nodes: cmp.Or(d.Nodes, outside.DefaultNodes),
		Options:   []settings.Option{timeout},
		Workloads: []workloads.Name{workloads.Register},
		Nemeses:   []nemesis.Name{nemesis.Partition, nemesis.Kill, nemesis.Pause, nemesis.Packet},
	}
	for _, name := range slices.Sorted(maps.Keys(d.Options)) {
		s.Options = append(s.Options, settings.Option{Name: name, Default: d.Options[name], Check: settings.Anything})
	}
	if d.Reconfigurable() {
		s.Nemeses = append(s.Nemeses, nemesis.Reconfigure)
	}
	if d.Trace != outside.NoTrace {
		model := qtree.SMR
		if d.Trace == outside.SingleDecreeTrace {
			model = qtree.SingleDecree
		}
		// Its values are its own, such as hashes, so they cannot be tied to the history.
		s.Inside = []Check{QTree(qtree.Options{Model: model})}
	}
	return s
}
