package nemesis

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
)

// The nemeses.
const (
	Partition   Name = "partition"
	Kill        Name = "kill"
	Pause       Name = "pause"
	Packet      Name = "packet"
	PowerLoss   Name = "power-loss"
	Disk        Name = "disk"
	Clock       Name = "clock"
	Reconfigure Name = "reconfigure"
)

// Kind describes a nemesis.
type Kind struct {
	Name Name   `json:"name"`
	Help string `json:"help"`
	// Shapes lists the nemesis's faults, if it has several. The first is the default.
	Shapes []Shape `json:"shapes,omitempty"`
	// dose draws By, Back and Rate, on the scale of the protocol's timeout.
	dose func(f *Fault, r *rand.Rand, timeout time.Duration)
	// act works out what the fault does.
	act func(n *Nemesis, s *scene) effect
}

// Kinds returns every nemesis.
func Kinds() []Kind {
	return []Kind{partitionKind(), killKind(), pauseKind(), packetKind(), powerKind(), diskKind(), clockKind(), reconfigureKind(), byzantineKind(), twinsKind(), clientCrashKind()}
}

// CrashWorld returns the nemeses that every reference protocol must withstand.
func CrashWorld() []Name { return []Name{Partition, Kill, Pause, Packet, PowerLoss, Disk, Clock} }

func kindOf(kinds []Kind, name Name) *Kind {
	if i := slices.IndexFunc(kinds, func(k Kind) bool { return k.Name == name }); i >= 0 {
		return &kinds[i]
	}
	return nil
}

// effect is what one fault does to the cluster for as long as it lasts.
type effect struct {
	// text is empty if the fault is not in force yet, and will report itself.
	text         string
	links        clusters.Network
	down, paused node.Set
	// conditions apply to the nodes in afflicted.
	afflicted  node.Set
	conditions clusters.Conditions
	// Once, at the start, the nodes in unplug lose power and those in reboot restart.
	unplug, reboot node.Set
	// eachRound, if set, changes the links and conditions whenever a later epoch begins.
	eachRound func(*effect)
}

// Check refuses a strike that the given nemeses cannot carry out.
func (s Strike) Check(allowed []Name) error {
	if on := s.On; on != nil {
		if !slices.Contains(triggerOps(), on.Op) {
			return spelling.Unknown("trace event", on.Op, triggerOps())
		}
		if on.Skip < 0 {
			return errors.New("skip cannot be negative")
		}
	}
	for _, f := range s.Faults {
		if err := f.check(allowed); err != nil {
			return err
		}
	}
	return nil
}

func triggerOps() []history.EventOp {
	return []history.EventOp{history.Add, history.Commit, history.Vote, history.Promise, history.Elect, history.Timeout, history.Apply, history.Restore, history.Input, history.Output}
}

func (f Fault) check(allowed []Name) error {
	kind := kindOf(Kinds(), f.Nemesis)
	switch {
	case kind == nil || !slices.Contains(allowed, f.Nemesis):
		return spelling.Unknown("nemesis", f.Nemesis, allowed)
	case f.Shape != "" && !slices.Contains(kind.Shapes, f.Shape):
		return spelling.Unknown(string(f.Nemesis)+" shape", f.Shape, kind.Shapes)
	case f.Aim != Anyone && !slices.Contains(aims(), f.Aim):
		return spelling.Unknown("aim", f.Aim, aims())
	case f.Group != "" && !slices.Contains(groups(), f.Group):
		return spelling.Unknown("group", f.Group, groups())
	case f.Rate < 0 || f.Rate > 1:
		return fmt.Errorf("the rate %v is not from 0 to 1", f.Rate)
	case f.Until < 0:
		return errors.New("until cannot be negative")
	}
	return nil
}

// between draws a length of time from low to high timeouts, evenly over the orders
// of magnitude.
func between(r *rand.Rand, timeout time.Duration, low, high float64) settings.Duration {
	octaves := 0
	for top := 2 * low; top < high; top *= 2 {
		octaves++
	}
	// No call to package math, whose last digits differ between processors.
	low *= float64(int(1) << r.IntN(octaves+1))
	from, to := int64(low*float64(timeout)), int64(min(2*low, high)*float64(timeout))
	return settings.Duration(time.Duration(from + r.Int64N(to-from+1)).Round(10 * time.Microsecond))
}

func oneOf[T Shape | Group | Aim | Name | float64 | int](r *rand.Rand, options ...T) T {
	return options[r.IntN(len(options))]
}
