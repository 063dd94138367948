package harness

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

func (o *operator) awaitLeader(t *loop.Task) error {
	r := o.run
	for deadline := t.Now() + o.definition.Patience(); !o.definition.Leader.IsZero() && !r.over; t.Sleep(pulse) {
		switch err := o.findLeader(t); {
		case err == nil:
			r.loop.Go(o.followLeader)
			return nil
		case clusters.IsHopeless(err) || t.Now() >= deadline:
			return fmt.Errorf("no leader was found: %w", err)
		}
	}
	return nil
}

// followLeader keeps the nemesis informed, until a trace does that better.
func (o *operator) followLeader(t *loop.Task) {
	for r := o.run; ; {
		if t.Sleep(r.test.Spec().Timeout() / 2); r.phase > Driving || r.nemesis.Traced() || len(r.test.Schedule) == 0 {
			return
		}
		_ = o.findLeader(t) // Under faults there may be none.
	}
}

// findLeader believes most of the members, since one that is cut off may have old news.
func (o *operator) findLeader(t *loop.Task) error {
	n := o.run.nemesis
	var votes [node.MaxID + 1]int
	var asking []*loop.Task
	failure := errors.New("no member runs")
	for via := range (n.Members() & n.Awake()).All() {
		asking = append(asking, t.Loop().Go(func(t *loop.Task) {
			output, err := o.act(t, o.definition.Leader, via, 0, o.run.test.Spec().Timeout())
			if id := o.named(output); err == nil && id != 0 {
				votes[id]++
			} else {
				failure = fmt.Errorf("on %v: %w", via, cmp.Or(err, fmt.Errorf("the command put out %.200q, with no name or address of a node", output)))
			}
		}))
	}
	t.Join(asking...)
	most := slices.Max(votes[:])
	if most == 0 {
		return failure
	}
	if !n.Traced() {
		n.Lead(node.ID(slices.Index(votes[:], most)))
	}
	return nil
}

// named returns the first node whose name or address is a word of the text.
func (o *operator) named(text string) node.ID {
	for word := range strings.FieldsFuncSeq(text, func(c rune) bool { return c != '.' && !unicode.IsLetter(c) && !unicode.IsDigit(c) }) {
		for id := range o.run.nemesis.Nodes().All() {
			if n, word := o.programs.Node(id), strings.Trim(word, "."); word == n.Name || word == n.IP {
				return id
			}
		}
	}
	return 0
}
