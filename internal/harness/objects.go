package harness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
)

// Objects names the test's consensus groups, if it has several.
func (t *Test) Objects() []string {
	if names := workloadOf(t.Workload).Objects; names != nil {
		return names(t.Settings)
	}
	return nil
}

// of returns the test as one of its groups sees it.
func (t *Test) of(place int, object string) *Test {
	// A large odd number keeps the groups of a run, and of the next seeds, from running in step.
	const apart = 0x9e3779b97f4a7c15
	part := *t
	part.Seed, part.Schedule = t.Seed+uint64(place)*apart, t.Schedule.Aimed(object, place == 0)
	return &part
}

// parts returns the records that have inside checks: each object's, or else r alone.
func (r *records) parts() []*records {
	if len(r.objects) == 0 {
		return []*records{r}
	}
	return r.objects
}

// objectNamed returns nil if there is none.
func (r *records) objectNamed(name string) *records {
	for _, o := range r.objects {
		if o.object == name {
			return o
		}
	}
	return nil
}

func objectOf(method *history.Op) (name string) {
	if method.Key != nil {
		name, _ = method.Key.AsString()
	}
	return name
}

// method takes a line of a call to one object. These are what the inside checks tie to its
// trunk, since a procedure is no command.
func (r *records) method(op *history.Op) {
	r.methods = append(r.methods, *op)
	part := r.objectNamed(objectOf(op))
	if part == nil {
		part = r
	}
	for _, s := range part.streams {
		s.Op(op)
	}
	if r.writer != nil {
		r.writer.Method(op)
	}
}

// passOn gives an incident to the objects that it concerns.
func (r *records) passOn(i *history.Incident) {
	for _, o := range r.objects {
		if local, concerned := o.localize(i); concerned {
			o.incident(&local)
		}
	}
}

// localize puts an incident of the whole run into an object's own names.
func (r *records) localize(i *history.Incident) (local history.Incident, concerned bool) {
	local = *i
	local.Nodes = nil
	for _, n := range i.Nodes {
		n, _ = n.Within(r.object)
		local.Nodes = append(local.Nodes, n)
	}
	return local, i.Object == "" || i.Object == r.object
}

// checkObjects refuses stored lines that belong to none of the objects, which no check would see.
func (r *records) checkObjects(run *results.Run) error {
	if len(r.objects) == 0 {
		return nil
	}
	stray := func(name string) error {
		return fmt.Errorf("%q is none of the objects %s", name, strings.Join(r.test.Objects(), ", "))
	}
	for i := range run.Events {
		if name := run.Events[i].Object; r.objectNamed(name) == nil {
			return fmt.Errorf("%s: event %d: %w", results.TraceFile, i+1, stray(name))
		}
	}
	for i := range run.Methods {
		if name := objectOf(&run.Methods[i]); r.objectNamed(name) == nil {
			return &history.InputError{File: results.MethodsFile, Line: run.Methods[i].Line, Err: stray(name)}
		}
	}
	return nil
}

// inside ends an inside check. Over several objects it is as bad as the worst of them.
func (r *records) inside(name checker.Name, complete bool) checker.Result {
	if len(r.objects) == 0 {
		return r.streams[slices.IndexFunc(r.streams, func(s stream) bool { return s.name == name })].Result(complete)
	}
	worst := checker.Result{Verdict: checker.Valid}
	var summaries, warnings []string
	for _, o := range r.objects {
		result := o.inside(name, complete)
		if result.Summary != "" {
			summaries = append(summaries, o.object+": "+result.Summary)
		}
		for _, w := range result.Warnings {
			warnings = append(warnings, "in "+o.object+", "+w)
		}
		worse := result.Verdict.Worse(worst.Verdict) != worst.Verdict
		if worse || result.Verdict == checker.Invalid && result.Time < worst.Time {
			worst = result
			worst.Explanation, worst.Events = "In the group of the object "+o.object+": "+result.Explanation, slices.Clone(result.Events)
			for i := range worst.Events {
				worst.Events[i].Object = o.object
			}
		}
	}
	worst.Summary, worst.Warnings = strings.Join(summaries, "; "), warnings
	return worst
}

// byzantine names the nodes that may lie, which are the same in each group.
func (r *records) byzantine() (names []history.Node) {
	for _, part := range r.parts() {
		for id := range r.test.Byzantine.All() {
			names = append(names, id.Name().In(part.object))
		}
	}
	return names
}

// sumOf adds up counts over the parts. It returns nil if there are none.
func (r *records) sumOf(count func(*records) map[string]int) map[string]int {
	parts := r.parts()
	sum := count(parts[0])
	for _, part := range parts[1:] {
		for name, n := range count(part) {
			if sum == nil {
				sum = map[string]int{}
			}
			sum[name] += n
		}
	}
	return sum
}
