package adochaos

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/client"
	"github.com/adochaos/adochaos/internal/clusters/sim"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
	"github.com/adochaos/adochaos/internal/systems"
)

// Protocol is a [System] that replicates a [Machine], written against an [Env]. The same
// code runs in containers and in the simulator, where a failure replays exactly and is
// shrunk. For that it must be deterministic: no goroutines, no state shared between nodes,
// no clock or randomness but the Env's, and nothing that depends on the order of a map.
type Protocol struct {
	// Name is what the command line calls it.
	Name string
	// Help describes it in a line.
	Help string
	// Nodes is the size of the cluster unless --nodes says otherwise. With 0 it is 3, and
	// a search tries 3 to 5.
	Nodes int
	// Boot starts a node, given the records that it has stored in all its earlier lives.
	Boot func(env *Env, records [][]byte) Node
	// Trace says what the nodes report, which switches on the check qtree.
	Trace Trace
	// Options holds the default of each option that --set may change, for [Env.Option].
	// One that is named like a workload's option leaves that at its default.
	Options map[string]string
	// Nemeses are the faults that it should withstand. By default they are partition, kill,
	// pause, packet, power-loss, disk and clock, and no others can be named.
	Nemeses []string

	_ struct{}
}

// Node is a running member of a [Protocol]. Its methods are called one at a time and must
// not block. A panic fails the check crash.
type Node interface {
	// Request takes a client's command.
	Request(r Request)
	// Receive takes a message, which it may keep. Messages are lost, delayed, duplicated
	// and reordered, but never changed.
	Receive(from NodeID, message []byte)
	// Timeout says that a timer has run out.
	Timeout(t Timer)
}

// Trace is the shape of what a protocol decides.
type Trace uint8

const (
	// NoTrace leaves only what clients see to be checked.
	NoTrace Trace = iota
	// Sequence is one tree that decides a sequence, as in Raft: each round adds commands
	// to those of its parent.
	Sequence
	// Slots is a tree for each slot of a log, named "1", "2" and so on, as in Multi-Paxos:
	// a round has the commands of its parent, unless that is the root.
	Slots
)

func (p Protocol) row() (systems.System, error) {
	row := systems.System{
		Name: p.Name, Help: p.Help, Nodes: cmp.Or(p.Nodes, 3), Sizes: []int{3, 3, 4, 5},
		Replicates: true,
		Protocol:   func(spec node.Spec) (node.Protocol, error) { return hosted(p.Boot, spec), nil },
		Client:     func(opts client.Options) client.Caller { return client.NewSeeker(opts) },
	}
	if p.Nodes != 0 {
		row.Sizes = []int{p.Nodes}
	}
	var errs [4]error
	if p.Boot == nil {
		errs[0] = errors.New("it has no Boot")
	}
	row.Inside, errs[1] = p.Trace.checks()
	row.Options, errs[2] = declareOptions(p.Options)
	row.Nemeses, errs[3] = chooseNemeses(p.Nemeses, nemesis.CrashWorld())
	return row, errors.Join(errs[:]...)
}

func (t Trace) checks() ([]systems.Check, error) {
	if t == NoTrace {
		return nil, nil
	}
	model, known := map[Trace]qtree.Model{Sequence: qtree.SMR, Slots: qtree.SingleDecree}[t]
	if !known {
		return nil, fmt.Errorf("there is no Trace %d", t)
	}
	return []systems.Check{systems.QTree(qtree.Options{Model: model, Clients: true})}, nil
}

func declareOptions(defaults map[string]string) ([]settings.Option, error) {
	options := []settings.Option{node.TimeoutOption()}
	// A workload's option gives way to a system's, and new ones of the simulator have a dot in
	// their names. So no later release refuses a name that this one takes.
	taken := slices.Concat(options, sim.Settings())
	for _, name := range slices.Sorted(maps.Keys(defaults)) {
		switch {
		case !isName(name):
			return nil, fmt.Errorf("option %q: a name takes lower-case letters, digits and inner dashes", name)
		case slices.ContainsFunc(taken, func(o settings.Option) bool { return o.Name == name }):
			return nil, fmt.Errorf("option %q: adochaos has one of that name", name)
		}
		options = append(options, settings.Option{Name: name, Default: defaults[name], Help: "an option of this system", Check: settings.Anything})
	}
	return options, nil
}

func chooseNemeses(names []string, possible []nemesis.Name) ([]nemesis.Name, error) {
	if names == nil {
		return possible, nil
	}
	chosen := []nemesis.Name{}
	for _, text := range names {
		name := nemesis.Name(text)
		if !slices.Contains(possible, name) {
			return nil, spelling.Unknown("nemesis", name, possible)
		}
		chosen = append(chosen, name)
	}
	return chosen, nil
}
