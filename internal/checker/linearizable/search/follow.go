package search

import "slices"

// Follow reports whether p is linearizable with its updates in the proposed
// order, given as indices of p.Ops. Observers are placed wherever they fit. It
// takes one pass, and false proves nothing.
func Follow(p Problem, order []int32) bool {
	t := newTimeline(p.Ops)
	state := p.Start
	done := make([]bool, len(p.Ops))
	var watching []int32
	satisfied := func(i int32) bool {
		_, done[i] = p.Machine.Step(state, p.Ops[i].Action)
		return done[i]
	}
	for _, e := range t.events {
		due := &p.Ops[e.op]
		if e.before != isReturn {
			if due.Is(Observer) && !satisfied(e.op) {
				watching = append(watching, e.op)
			}
			continue
		}
		// Updates happen as late as they can, which leaves observers most choice.
		for ; !done[e.op]; order = order[1:] {
			if len(order) == 0 {
				return false
			}
			o := &p.Ops[order[0]]
			if done[order[0]] || o.Is(Observer) {
				continue
			}
			next, legal := p.Machine.Step(state, o.Action)
			if o.Call > due.Ret || !legal && o.Certain() {
				return false
			}
			if done[order[0]] = true; legal {
				state = next
				watching = slices.DeleteFunc(watching, satisfied)
			}
		}
	}
	return true
}
