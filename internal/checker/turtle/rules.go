package turtle

import (
	"fmt"
	"maps"
	"slices"
)

// judge applies the rules that need the whole trace.
type judge struct {
	*Checker
	trunk   trunk
	found   findings
	outputs int
	// furthest is the output with the longest d in the turtles so far.
	furthest *line
	// proposed marks the positions of the trunk that some input has reached.
	proposed []bool
}

func (c *Checker) judge() *judge {
	j := &judge{Checker: c, found: maps.Clone(c.certain)}
	for at := uint64(1); c.decided[at] != nil; at++ {
		j.trunk = append(j.trunk, c.decided[at])
	}
	j.proposed = make([]bool, len(j.trunk))
	var previous instance
	for _, number := range slices.Sorted(maps.Keys(c.turtles)) {
		j.outputs += len(c.turtles[number].outputs)
		if j.pastFork(number) {
			continue
		}
		if c.turtles[number-1] == nil {
			previous = instance{}
		}
		in := instance{j.readable(c.turtles[number].inputs), j.readable(c.turtles[number].outputs)}
		j.checkInputs(in.inputs, previous.outputs)
		j.checkAgreement(in.outputs)
		j.checkUnanimity(in)
		j.checkValidity(in)
		j.checkDecisions(in.outputs)
		previous = in
	}
	j.checkProposed()
	j.checkRelay()
	return j
}

// pastFork reports whether decisions have parted before a turtle, so that it is not known
// what its chains leave out.
func (j *judge) pastFork(turtle uint64) bool {
	fork := j.found[SMRAgreement]
	return fork != nil && turtle > fork.turtle
}

// readable drops the lines that leave out more than anyone has spelled out. checkProposed
// flags the decisions that they rest on.
func (j *judge) readable(lines []*line) []*line {
	beyond := func(l *line) bool { return l.chain.omitted > uint64(len(j.trunk)) }
	if slices.ContainsFunc(lines, beyond) {
		return slices.DeleteFunc(slices.Clone(lines), beyond)
	}
	return lines
}

// gave tells an input as the start of a sentence.
func gave(l *line) string {
	if l.of != "" && l.of != l.node {
		return fmt.Sprintf("%s counted an input of %s to turtle %d", l.node, l.of, l.turtle)
	}
	return fmt.Sprintf("%s gave turtle %d an input", l.node, l.turtle)
}

// checkInputs applies section 6, and lemma 6.1 or 9.3. A liar may give several inputs,
// and build them on outputs that no honest node has seen.
func (j *judge) checkInputs(inputs, earlier []*line) {
	t := j.trunk
	for i, l := range inputs {
		first := inputs[slices.IndexFunc(inputs[:i+1], func(o *line) bool { return o.owner() == l.owner() })]
		if n := t.common(first.chain, l.chain); n < max(first.chain.length(), l.chain.length()) && !slices.Contains(j.byzantine, l.owner()) {
			j.found.add(finding{rule: DoubleInput, turtle: l.turtle, lines: []*line{first, l}, text: fmt.Sprintf(
				"%s gave turtle %d both the input %s and the input %s. A node has one, or else the quorums that it is in need agree on nothing.",
				l.owner(), l.turtle, t.show(first.chain, n), t.show(l.chain, n))})
		}
		if d := j.furthest; d != nil && !t.isPrefix(d.d(), l.chain) {
			wanted, instead := t.missing(d.d(), l.chain)
			j.found.add(finding{rule: InputDropsDecision, turtle: l.turtle, lines: []*line{d, l}, text: fmt.Sprintf(
				"Turtle %d let %s decide %s, yet %s that %s. Every later input must keep what was decided, or the decision can be undone.",
				d.turtle, d.node, wanted, gave(l), instead)})
		}
		if len(j.byzantine) == 0 && l.turtle > 1 && !slices.ContainsFunc(earlier, func(o *line) bool { return t.isPrefix(o.chain, l.chain) }) {
			j.unfounded(l, earlier)
		}
		for at, end := l.chain.omitted, t.common(l.chain, t.whole()); at < end; at++ {
			j.proposed[at] = true
		}
	}
}

func (j *judge) unfounded(input *line, earlier []*line) {
	f := finding{rule: InputDropsU, turtle: input.turtle, lines: []*line{input}, lack: true}
	f.text = fmt.Sprintf("%s, although no node had an output of turtle %d.", gave(input), input.turtle-1)
	if len(earlier) > 0 {
		o := earlier[max(0, slices.IndexFunc(earlier, func(o *line) bool { return o.node == input.node }))]
		wanted, instead := j.trunk.missing(o.chain, input.chain)
		f.lines, f.text = append(f.lines, o), fmt.Sprintf("In turtle %d, %s got a chain u with %s, yet %s that %s, and that extends no other node's u either.",
			o.turtle, o.node, wanted, gave(input), instead)
	}
	f.text += " An input must extend the u of the turtle before, which holds all that another node may have decided."
	j.found.add(f)
}

func (j *judge) checkAgreement(outputs []*line) {
	for _, a := range outputs {
		if a.length > a.chain.length() {
			j.found.add(finding{rule: Agreement, turtle: a.turtle, lines: []*line{a}, text: fmt.Sprintf(
				"In turtle %d, %s got a chain d of length %d and a chain u of length %d. What a node may decide, d, must be a prefix of every u, its own too.",
				a.turtle, a.node, a.length, a.chain.length())})
		}
		for _, b := range outputs {
			if !j.trunk.isPrefix(a.d(), b.chain) {
				wanted, instead := j.trunk.missing(a.d(), b.chain)
				j.found.add(finding{rule: Agreement, turtle: a.turtle, lines: []*line{a, b}, text: fmt.Sprintf(
					"Turtle %d let %s decide %s, yet it gave %s a chain u that %s. A node builds on its u, so that must hold all that any node may decide.",
					a.turtle, a.node, wanted, b.node, instead)})
			}
		}
	}
}

// checkUnanimity takes the longest w, for which the rule says the most.
func (j *judge) checkUnanimity(in instance) {
	if len(in.inputs) == 0 {
		return
	}
	w := in.inputs[0].chain
	for _, l := range in.inputs {
		w = w.prefix(j.trunk.common(w, l.chain))
	}
	for _, o := range in.outputs {
		name, got := "d", o.d()
		if len(j.byzantine) > 0 {
			name, got = "u", o.chain
		}
		if !j.trunk.isPrefix(w, got) {
			wanted, instead := j.trunk.missing(w, got)
			j.found.add(finding{rule: Unanimity, turtle: o.turtle, lines: append(slices.Clone(in.inputs), o), lack: true, text: fmt.Sprintf(
				"All inputs to turtle %d agree up to %s, yet %s got a chain %s that %s. What all inputs share must come out in every %s.",
				o.turtle, wanted, o.node, name, instead, name)})
		}
	}
}

func (j *judge) checkValidity(in instance) {
	for _, o := range in.outputs {
		var backed uint64
		for _, l := range in.inputs {
			backed = max(backed, j.trunk.common(o.chain, l.chain))
		}
		if len(in.inputs) == 0 || backed < o.chain.length() {
			j.found.add(finding{rule: Validity, turtle: o.turtle, lines: append(slices.Clone(in.inputs), o), lack: true, text: fmt.Sprintf(
				"Turtle %d gave %s the chain u = %s, which is a prefix of none of its inputs. A turtle may shorten what was proposed, but not add to it.",
				o.turtle, o.node, j.trunk.show(o.chain, backed))})
		}
	}
}

// checkDecisions ties the d of each output to what nodes said that they decided.
func (j *judge) checkDecisions(outputs []*line) {
	for _, o := range outputs {
		d := o.d()
		if n := j.trunk.common(d, j.trunk.whole()); n < min(d.length(), uint64(len(j.trunk))) {
			add := j.trunk[n]
			j.found.add(finding{rule: SMRAgreement, turtle: max(o.turtle, add.turtle), lines: []*line{add, o}, text: fmt.Sprintf(
				"Turtle %d let %s decide %q as command %d, and %s decided %q there, in turtle %d. Of two decided chains, one must be a prefix of the other.",
				o.turtle, o.node, j.trunk.at(d, n), n+1, add.node, add.value, add.turtle)})
		}
		if j.furthest == nil || d.length() > j.furthest.d().length() {
			j.furthest = o
		}
	}
}

// checkProposed asks that each decided command was spelled out by an input that agrees
// with the trunk up to there. One that leaves it out only repeats the decision.
func (j *judge) checkProposed() {
	for at, add := range j.trunk {
		if !j.proposed[at] && !j.pastFork(add.turtle) {
			j.found.add(finding{rule: SMRValidity, turtle: add.turtle, lines: []*line{add}, lack: true, text: fmt.Sprintf(
				"%s decided %q as command %d, in turtle %d, but no node proposed a chain that begins that way.", add.node, add.value, at+1, add.turtle)})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(j.nodes)) {
		peaks := j.nodes[name].peaks
		if i := slices.IndexFunc(peaks, func(l line) bool { return l.length > uint64(len(j.trunk)) }); i >= 0 {
			l := &peaks[i]
			j.found.add(finding{rule: SMRValidity, turtle: l.turtle, lines: []*line{l}, lack: true, text: fmt.Sprintf(
				"%s took a chain of length %d for decided, but no honest node said what its command %d is, so none is known to have been proposed.",
				name, l.length, len(j.trunk)+1)})
		}
	}
}
