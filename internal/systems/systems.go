// Package systems is the table of what can be tested. A row ties a protocol to its
// client, to the faults that its model allows, and to the checks that read its
// trace. It is the only place that knows all three.
package systems

import (
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/nemesis/byzantine"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
	"github.com/adochaos/adochaos/internal/workloads"
)

// System is one thing that can be tested.
type System struct {
	Name string `json:"name"`
	Help string `json:"help"`
	// Nodes is the usual size of a cluster, and Sizes are those that a search tries.
	Nodes   int               `json:"nodes"`
	Sizes   []int             `json:"-"`
	Options []settings.Option `json:"options"`
	Bugs    []node.Bug        `json:"-"`
	// Variants are the options, as key=value, that make another protocol of it. Tests
	// and benchmarks cover each besides the defaults.
	Variants [][]string `json:"-"`
	// Replicates says that the protocol replicates an smr.Machine, and so serves every workload
	// of that. Any other lists its Workloads, the default first.
	Replicates bool             `json:"-"`
	Workloads  []workloads.Name `json:"workloads"`
	Nemeses    []nemesis.Name   `json:"nemeses"`
	Inside     []Check          `json:"-"`

	// Outside, if set, is a program of its own, which takes the place of all below.
	Outside *outside.Definition `json:"-"`
	// Protocol refuses a spec that makes no sense, with the rule that it breaks.
	Protocol func(node.Spec) (node.Protocol, error) `json:"-"`
	Client   func(client.Options) client.Caller     `json:"-"`
	// Enough, if set, says whether the nodes must be able to serve with all others
	// down. Otherwise the configuration in the trace decides.
	Enough func(node.Spec, node.Set) bool `json:"-"`
	// ChangesOnApply says that a node goes by a new membership only once it has applied it.
	ChangesOnApply bool `json:"-"`
	// Liars is nil unless nodes may be Byzantine.
	Liars *Liars `json:"-"`
}

// Check is a check that reads the trace.
type Check struct {
	Name checker.Name
	// New is given the check that gets each event just before this one, or nil.
	New func(spec node.Spec, before checker.Stream) checker.Stream
}

// QTree returns the check qtree, which is told the Byzantine nodes of each run.
func QTree(opts qtree.Options) Check {
	return Check{checker.QTree, func(spec node.Spec, _ checker.Stream) checker.Stream {
		own := opts
		own.Byzantine = spec.Byzantine.Names()
		return qtree.New(own)
	}}
}

// Default is the system that is tested when none is named.
const Default = "raft"

// All returns every system.
func All() []System {
	return slices.Concat(
		raftFamily(),
		paxosFamily(),
		verticalFamily(),
		pbftFamily(),
		byzantinePaxosFamily(),
		hotstuffFamily(),
		turtleFamily(),
		heardOfFamily(),
		etcdFamily(),
		libraryFamily(),
		maelstromFamily(),
	)
}

// Build returns the protocol with its Byzantine nodes, of which it is not told. A
// program of its own has none.
func (s *System) Build(spec node.Spec) (node.Protocol, error) {
	if s.Outside != nil {
		return node.Protocol{}, nil
	}
	innocent := spec
	innocent.Byzantine = 0
	if _, inClients := workloads.BugNamed(spec.Bug); inClients && s.Replicates {
		innocent.Bug = ""
	}
	protocol, err := s.Protocol(innocent)
	if err != nil || s.Liars == nil {
		return protocol, err
	}
	return byzantine.Wrap(protocol, spec, s.Liars.Forger), nil
}

// Checks returns the names of all the checks that apply to s.
func (s *System) Checks() []checker.Name {
	names := []checker.Name{checker.Linearizable}
	for _, c := range s.Inside {
		names = append(names, c.Name)
	}
	return append(names, checker.Progress, checker.Crash)
}

// Bug returns the planted bug of that name.
func (s *System) Bug(name string) (node.Bug, error) {
	var names []string
	for _, b := range s.Bugs {
		if b.Name == name {
			return b, nil
		}
		names = append(names, b.Name)
	}
	if b, ok := workloads.BugNamed(name); ok && s.Replicates {
		return b.Bug, nil
	}
	return node.Bug{}, spelling.Unknown(s.Name+" bug", name, names)
}

func seeker(opts client.Options) client.Caller { return client.NewSeeker(opts) }
