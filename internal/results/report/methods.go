package report

import (
	"slices"

	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

// maxMethods bounds the calls shown for one finding.
const maxMethods = 40

// methodsOf opens up evidence that consists of procedures. It returns the calls that those
// made on their objects, among the others' calls at the time. It returns nil if there are none.
func methodsOf(f results.Finding, run *results.Run) *witness {
	if len(run.Methods) == 0 || len(f.Ops) == 0 || f.Ops[0].Key != nil {
		return nil
	}
	cited := cites(f)
	evidence := slices.DeleteFunc(phrase.Calls(run.Ops), func(c phrase.Call) bool { return !cited(c) })
	// during reports whether a call overlaps a procedure, which may be required to be its own.
	during := func(m phrase.Call, own bool) bool {
		return slices.ContainsFunc(evidence, func(c phrase.Call) bool {
			if own {
				return m.First().Process == c.First().Process && m.First().Time >= c.First().Time && (c.Done == nil || m.First().Time < c.Done.Time)
			}
			return m.First().Time < c.Last().Time && m.Last().Time > c.First().Time
		})
	}
	calls := phrase.Calls(run.Methods)
	var own, others []int
	for i, m := range calls {
		if during(m, true) {
			own = append(own, i)
		} else if during(m, false) {
			others = append(others, i)
		}
	}
	if len(own) == 0 {
		return nil
	}
	own = own[max(len(own)-maxMethods/2, 0):]
	shown := slices.Concat(own, others[max(len(others)-(maxMethods-len(own)), 0):])
	slices.Sort(shown)
	w := &witness{Title: f.Title(), Methods: true}
	w.show(calls, shown, func(m phrase.Call) bool { return during(m, true) })
	return w
}
