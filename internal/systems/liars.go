package systems

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/nemesis/byzantine"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

// ByzantineOption is the option that says how many nodes are Byzantine.
const ByzantineOption = "byzantine"

// Liars is the part of a system whose fault model has Byzantine nodes.
type Liars struct {
	// Tolerated says whether the protocol must withstand these nodes being Byzantine.
	Tolerated func(node.Spec, node.Set) bool
	Forger    func(*byzantine.Agent) byzantine.Forger
	// MayStall says that the protocol promises no progress while they lie, so they
	// stop when the run heals.
	MayStall bool
}

// belowAThird is Tolerated for protocols that count heads.
func belowAThird(spec node.Spec, s node.Set) bool { return s.Len() <= bft.Faults(spec.Members) }

// against returns s with Byzantine nodes, and the nemeses and the option that go with them.
func (s System) against(liars Liars) System {
	s.Liars, s.Nemeses = &liars, append(slices.Clip(s.Nemeses), nemesis.Byzantine, nemesis.Twins)
	s.Options = append(slices.Clip(s.Options), settings.Option{
		Name: ByzantineOption, Default: "f", Draws: []string{"f", "f", "f", "f", "f", "0"},
		Help: "how many nodes are Byzantine: f for as many as the protocol must withstand, or a number, which may be more",
		Check: func(text string) error {
			if text == "f" {
				return nil
			}
			return settings.IntBetween(0, int(node.MaxID))(text)
		},
	})
	return s
}

// Choose returns the nodes that are to be Byzantine, by the spec's option.
func (l *Liars) Choose(spec node.Spec, r *rand.Rand) node.Set {
	count, err := strconv.Atoi(spec.Settings[ByzantineOption])
	if err != nil {
		count = spec.Members.Len()
	}
	var chosen node.Set
	for untried := spec.Members; untried != 0 && chosen.Len() < count; {
		id := untried.Pick(r)
		if untried = untried.Without(id); l.Tolerated(spec, chosen.With(id)) {
			chosen = chosen.With(id)
		}
	}
	if err == nil {
		chosen |= (spec.Members &^ chosen).Sample(r, count-chosen.Len())
	}
	return chosen
}
