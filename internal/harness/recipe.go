package harness

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/adochaos/adochaos/internal/clusters/sim"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
	"github.com/adochaos/adochaos/internal/systems"
	"github.com/adochaos/adochaos/internal/version"
)

// The defaults of a test.
const (
	DefaultTimeLimit   = settings.Duration(30 * time.Second)
	DefaultConcurrency = 10
	DefaultRate        = 100
)

// Recipe is a Plan that is known to make sense. It makes a Test of any seed.
type Recipe struct {
	plan Plan
	// usual is the test with every blank at its default, and no schedule drawn.
	usual   Test
	system  *systems.System
	options []settings.Option
}

// Compile checks a plan. Its errors are FieldErrors. The backend may still be Auto,
// so that a mistake is found before Docker is asked anything.
func (p Plan) Compile() (*Recipe, error) {
	system, err := p.lookup()
	if err != nil {
		return nil, blame(FieldSystem, err)
	}
	r := &Recipe{plan: p, usual: p.Test, system: system}
	t := &r.usual
	t.Format, t.Version, t.System = results.Format, version.String(), system.Name
	t.Backend, t.Strategy = cmp.Or(t.Backend, Auto), cmp.Or(t.Strategy, nemesis.Guided)
	t.Workload, t.Nodes = cmp.Or(t.Workload, usualWorkload(t, system)), cmp.Or(t.Nodes, system.Nodes)
	t.Concurrency, t.Rate, t.TimeLimit = cmp.Or(t.Concurrency, DefaultConcurrency), cmp.Or(t.Rate, DefaultRate), cmp.Or(t.TimeLimit, DefaultTimeLimit)
	if t.Checks == nil {
		t.Checks = system.ChecksUnder(workloadOf(t.Workload))
	}
	if t.Nemeses == nil {
		t.Nemeses = slices.DeleteFunc(slices.Clone(system.NemesesUnder(workloadOf(t.Workload))), func(n nemesis.Name) bool { return slices.Contains(p.Lacking, n) })
	}
	for _, check := range []func() error{r.checkWorkload, r.checkNames, r.checkNumbers, r.resolveSettings, r.checkOutside, r.checkNemesesHaveLiars, r.checkSchedule, r.checkParts} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	return r, r.checkCombination(t)
}

func among[S ~string](field Field, kind string, known []S, names ...S) error {
	for _, name := range names {
		if !slices.Contains(known, name) {
			return blame(field, spelling.Unknown(kind, name, known))
		}
	}
	return nil
}

func (r *Recipe) checkNames() error {
	t, s := &r.usual, r.system
	nemeses, checks := s.NemesesUnder(workloadOf(t.Workload)), s.ChecksUnder(workloadOf(t.Workload))
	for _, name := range t.Nemeses {
		exists := slices.ContainsFunc(nemesis.Kinds(), func(k nemesis.Kind) bool { return k.Name == name })
		if exists && !slices.Contains(nemeses, name) {
			return blame(FieldNemesis, fmt.Errorf("%s does not support %s: choose from %s", s.Name, name, spelling.Join(nemeses, ", ")))
		}
		if slices.Contains(r.plan.Lacking, name) {
			return blame(FieldNemesis, fmt.Errorf("this Docker engine cannot bring on %s: adochaos doctor says why", name))
		}
	}
	return cmp.Or(
		among(FieldBackend, "backend", []Backend{Auto, Docker, Sim}, t.Backend),
		among(FieldStrategy, "strategy", nemesis.Strategies(), t.Strategy),
		among(FieldEnding, "ending", []nemesis.Ending{nemesis.HealAll, nemesis.HealQuorum}, cmp.Or(t.Ending, nemesis.HealAll)),
		among(FieldNemesis, "nemesis", nemeses, t.Nemeses...),
		among(FieldChecks, s.Name+" check", checks, t.Checks...),
	)
}

// checkNumbers repeats the limits of Set for a test that was stored, and perhaps edited.
func (r *Recipe) checkNumbers() error {
	t := &r.usual
	var scratch Plan
	if len(t.Checks) == 0 {
		return scratch.Set(FieldChecks, "none")
	}
	return cmp.Or(
		scratch.Set(FieldNodes, strconv.Itoa(t.Nodes)),
		scratch.Set(FieldConcurrency, strconv.Itoa(t.Concurrency)),
		scratch.Set(FieldRate, t.Rate.String()),
	)
}

func (r *Recipe) resolveSettings() error {
	t := &r.usual
	given := settings.Values{}
	if t.Bug != "" {
		bug, err := r.system.Bug(t.Bug)
		if err != nil {
			return blame(FieldBug, err)
		}
		maps.Copy(given, bug.Settings)
	}
	maps.Copy(given, t.Settings)
	r.plan.Settings = given
	r.options = slices.Clone(r.system.Options)
	for _, o := range r.system.Runs(workloadOf(t.Workload)).Options {
		if !hides(r.system, o) {
			r.options = append(r.options, o)
		}
	}
	for _, o := range sim.Settings() {
		if t.Backend != Docker && r.system.Outside == nil {
			r.options = append(r.options, o)
		} else if _, set := given[o.Name]; set && r.system.Outside == nil {
			return &FieldError{FieldSet, o.Name, fmt.Errorf("only the simulator has the option %s: use --backend sim", o.Name)}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if _, err := settings.Resolve(r.options, settings.Values{name: given[name]}); err != nil {
			return &FieldError{FieldSet, name, err}
		}
	}
	var err error
	t.Settings, err = settings.Resolve(r.options, given)
	return blame(FieldSet, err)
}

func (r *Recipe) checkSchedule() error {
	t := &r.usual
	for i, strike := range t.Schedule {
		if err := strike.Check(t.Nemeses); err != nil {
			return &FieldError{FieldSchedule, strconv.Itoa(i), fmt.Errorf("strike %d: %w", i+1, err)}
		}
	}
	for _, strike := range t.Untraced {
		if err := strike.Check(t.Nemeses); err != nil {
			return blame(FieldSchedule, err)
		}
	}
	for i, step := range t.Script {
		if step.Client < 0 || step.Client >= t.Concurrency || step.Node == 0 || step.Node > node.MaxID {
			return blame(FieldConcurrency, fmt.Errorf("step %d of the script names a client or node that cannot exist", i+1))
		}
	}
	return nil
}

// checkCombination refuses what is wrong only together.
func (r *Recipe) checkCombination(t *Test) error {
	if r.system.Outside != nil {
		return nil
	}
	if err := r.checkProtocol(t); err != nil {
		return err
	}
	// No protocol with timeouts can promise progress on a network that is slower.
	timeout := t.Spec().Timeout()
	if timeout < 10*t.Settings.Duration("latency") || timeout < 4*t.Settings.Duration("sync-time") {
		return blame(FieldSet, errors.New("timeout must be at least 10 times latency and 4 times sync-time"))
	}
	return r.checkLiars(t)
}

// checkProtocol blames a protocol's refusal on an option without which it would not
// refuse, and else on the number of nodes.
func (r *Recipe) checkProtocol(t *Test) error {
	_, refusal := r.system.Build(t.Spec())
	if refusal == nil {
		return nil
	}
	spec := t.Spec()
	spec.Settings = maps.Clone(t.Settings)
	for _, o := range r.system.Options {
		spec.Settings[o.Name] = o.Default
		if _, err := r.system.Build(spec); err == nil {
			return &FieldError{FieldSet, o.Name, refusal}
		}
	}
	return blame(FieldNodes, refusal)
}

// Usual returns the test as it is when nothing is drawn. Do not change it.
func (r *Recipe) Usual() *Test { return &r.usual }
