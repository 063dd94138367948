// Package nemesis decides what goes wrong in a run, and when. A Schedule is plain
// data: a list of strikes, each of which waits for a while or for a trace event and
// then brings on some faults. Faults name their victims by role, such as the leader
// or the node that has just voted, so a schedule means the same on either backend
// and still makes sense when the shrinker takes parts of it away.
//
// A strategy draws a schedule from a seed, and a Nemesis carries it out. Both know
// only the trace vocabulary, and nothing of any protocol.
package nemesis

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

// Name is a nemesis's name.
type Name string

// Shape says which of its faults a nemesis brings on.
type Shape string

// Schedule is all that the nemesis will do. What has not begun by the run's time
// limit never does.
type Schedule []Strike

// Strike is a moment at which faults begin and end.
type Strike struct {
	// Object is the consensus group to strike, where the workload has several.
	Object string `json:"object,omitempty"`
	// Wait counts from the strike before, at the same Object.
	Wait settings.Duration `json:"wait,omitempty"`
	// On, if set, is waited for after that.
	On     *Trigger `json:"on,omitempty"`
	Faults []Fault  `json:"faults,omitempty"`
}

// Trigger picks out a trace event.
type Trigger struct {
	Op history.EventOp `json:"op"`
	// Fresh takes only an event of a later epoch than all of its kind before, such as
	// the first commit of a new leader.
	Fresh bool `json:"fresh,omitempty"`
	// Config takes only a change of membership. A master's appoint is then an add, and
	// its activate an apply.
	Config bool `json:"config,omitempty"`
	// Skip is the number of such events to let pass.
	Skip int `json:"skip,omitempty"`
	// Delay is the time from the event to the strike.
	Delay settings.Duration `json:"delay,omitempty"`
	// Within is how long to wait before striking anyway. 0 is for ever.
	Within settings.Duration `json:"within,omitempty"`
}

// Fault is one thing that goes wrong.
type Fault struct {
	Nemesis Name  `json:"nemesis"`
	Shape   Shape `json:"shape,omitempty"`
	// The victims are Nodes or, if that is empty, a Group around the node at Aim.
	Aim   Aim      `json:"aim,omitempty"`
	Group Group    `json:"group,omitempty"`
	Nodes node.Set `json:"nodes,omitempty"`
	// By and Rate say how bad it is. Each nemesis says what they mean.
	By   settings.Duration `json:"by,omitempty"`
	Back bool              `json:"back,omitempty"`
	Rate float64           `json:"rate,omitempty"`
	// The fault ends after For, or Until that many more strikes have come, whichever
	// is set and comes first, and at the latest when the run heals.
	For   settings.Duration `json:"for,omitempty"`
	Until int               `json:"until,omitempty"`
	// Seed decides all that is left open.
	Seed uint32 `json:"seed,omitempty"`
}

// Ending is how a run heals.
type Ending string

const (
	// HealAll ends every fault and starts every node.
	HealAll Ending = "all"
	// HealQuorum ends every fault, and leaves just one quorum of nodes running.
	HealQuorum Ending = "quorum"
)

// Faults returns the number of faults in s.
func (s Schedule) Faults() int {
	n := 0
	for _, strike := range s {
		n += len(strike.Faults)
	}
	return n
}

// Clone returns a copy that shares no memory with s.
func (s Schedule) Clone() Schedule {
	out := slices.Clone(s)
	for i := range out {
		out[i].Faults = slices.Clone(out[i].Faults)
		if on := out[i].On; on != nil {
			out[i].On = new(*on)
		}
	}
	return out
}

// Without returns s less the strikes from i up to j. A fault that one of them would
// have ended lasts until the next that remains.
func (s Schedule) Without(i, j int) Schedule {
	out := s.Clone()
	for at := range out[:i] {
		for k := range out[at].Faults {
			if f := &out[at].Faults[k]; at+f.Until > i {
				f.Until = max(i, at+f.Until-(j-i)) - at
			}
		}
	}
	return slices.Delete(out, i, j)
}
