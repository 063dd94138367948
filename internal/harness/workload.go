package harness

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
	"github.com/adochaos/adochaos/internal/systems"
	"github.com/adochaos/adochaos/internal/workloads"
)

// kinds is asked several times for each run of a search.
var kinds = sync.OnceValue(workloads.All)

// workloadOf returns the zero Kind for a name that is none.
func workloadOf(name workloads.Name) workloads.Kind {
	if i := slices.IndexFunc(kinds(), func(k workloads.Kind) bool { return k.Name == name }); i >= 0 {
		return kinds()[i]
	}
	return workloads.Kind{}
}

// hides reports whether a system has an option of its own with the name of a workload's,
// which then keeps its default.
func hides(s *systems.System, o settings.Option) bool {
	return slices.ContainsFunc(s.Options, func(own settings.Option) bool { return own.Name == o.Name })
}

// workloadOptions returns what a test's workload says of its clients.
func workloadOptions(t *Test, s *systems.System) workloads.Options {
	kind, values := s.Runs(workloadOf(t.Workload)), t.Settings
	for _, o := range kind.Options {
		if hides(s, o) {
			values = maps.Clone(values)
			values[o.Name] = o.Default
		}
	}
	opts := workloads.Options{Bug: t.Bug, Lengthy: kind.ADO}
	if s.Replicates {
		opts.Calls = workloads.Semantics(values[workloads.CallsOption])
	}
	if kind.Application != nil {
		opts.Application = kind.Application(values)
	} else {
		opts.Workload = kind.New(values)
	}
	return opts
}

// usualWorkload is the system's first, unless the bug is in another.
func usualWorkload(t *Test, s *systems.System) workloads.Name {
	if bug, ok := workloads.BugNamed(t.Bug); ok && s.Replicates {
		return bug.Workloads[0]
	}
	return s.Serves()[0]
}

// checkWorkload refuses a workload that the system cannot serve, or that lacks what the test
// asks of it.
func (r *Recipe) checkWorkload() error {
	t, s, kind := &r.usual, r.system, workloadOf(r.usual.Workload)
	bug, inClients := workloads.BugNamed(t.Bug)
	switch served := s.Serves(); {
	case kind.Name == "":
		return among(FieldWorkload, s.Name+" workload", served, t.Workload)
	case !slices.Contains(served, t.Workload):
		return blame(FieldWorkload, fmt.Errorf("%s cannot serve the workload %s: choose from %s", s.Name, t.Workload, spelling.Join(served, ", ")))
	case inClients && s.Replicates && !slices.Contains(bug.Workloads, t.Workload):
		return blame(FieldBug, fmt.Errorf("%s is a bug in the workload %s, not in %s", t.Bug, spelling.Join(bug.Workloads, " or "), t.Workload))
	case !kind.ADO && slices.Contains(t.Nemeses, nemesis.ClientCrash):
		return blame(FieldNemesis, fmt.Errorf("%s needs a workload of objects, such as bank or kv-lock, and %s is none", nemesis.ClientCrash, t.Workload))
	}
	return nil
}

// checkParts refuses a strike at an object, or a call of a function, that the workload lacks.
func (r *Recipe) checkParts() error {
	t := &r.usual
	objects := t.Objects()
	for i, strike := range t.Schedule {
		if strike.Object == "" || slices.Contains(objects, strike.Object) {
			continue
		}
		err := fmt.Errorf("the workload %s has one object, so a strike names none", t.Workload)
		if objects != nil {
			err = spelling.Unknown("object", strike.Object, objects)
		}
		return &FieldError{FieldSchedule, strconv.Itoa(i), fmt.Errorf("strike %d: %w", i+1, err)}
	}
	kind := workloadOf(t.Workload)
	for i, step := range t.Script {
		if err := kind.Admit(step.Call); err != nil {
			return blame(FieldWorkload, fmt.Errorf("step %d of the script: %w", i+1, err))
		}
	}
	return nil
}
