package harness

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"time"

	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/systems"
)

// Test returns the test of a seed. It shares memory with r, so Clone it to change it.
func (r *Recipe) Test(seed uint64) *Test {
	t := r.usual
	t.Seed = seed
	draw := rand.New(rand.NewPCG(seed, 0x7e57))
	if r.plan.Explore && t.Strategy == nemesis.Guided && t.Backend == Sim {
		r.explore(&t, draw)
	}
	r.corrupt(&t, draw)
	if t.Schedule == nil {
		var ending nemesis.Ending
		brief := nemesis.Brief{Nemeses: t.Nemeses, Timeout: t.Spec().Timeout(), Length: t.TimeLimit.Std()}
		t.Schedule, ending = t.Strategy.DrawEach(draw, brief, t.Objects())
		r.drawUntraced(&t, draw, brief)
		t.Ending = cmp.Or(t.Ending, ending)
		r.aimAtTheProtocol(&t)
	}
	t.Ending = cmp.Or(t.Ending, nemesis.HealAll)
	return &t
}

// explore draws what the user left blank. Short, quiet runs are the cheapest way to
// see many elections, so most are of that kind.
func (r *Recipe) explore(t *Test, draw *rand.Rand) {
	const tries = 20
	for range tries {
		drawn := *t
		drawn.Nodes, drawn.Settings = cmp.Or(r.plan.Nodes, pick(draw, r.system.Sizes...)), maps.Clone(t.Settings)
		for _, o := range r.options {
			if _, fixed := r.plan.Settings[o.Name]; !fixed && len(o.Draws) > 0 && (o.Name != systems.ByzantineOption || r.plan.Nemeses == nil && t.Schedule == nil) {
				drawn.Settings[o.Name] = pick(draw, o.Draws...)
			}
		}
		if r.checkCombination(&drawn) == nil {
			*t = drawn
			break
		}
	}
	if t.Script == nil {
		t.Concurrency = cmp.Or(r.plan.Concurrency, pick(draw, 2, 3, 5, 10))
	}
	t.Rate = cmp.Or(r.plan.Rate, Rate(pick(draw, 10.0, 20, 20, 50, 100)))
	if r.plan.TimeLimit == 0 && t.Schedule == nil {
		timeouts := pick(draw, 8, 12, 16, 32)
		t.TimeLimit = settings.Duration(t.Spec().Timeout() * time.Duration(timeouts+draw.IntN(timeouts)))
	}
}

func pick[T int | float64 | string](r *rand.Rand, options ...T) T {
	return options[r.IntN(len(options))]
}
