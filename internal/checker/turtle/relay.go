package turtle

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/history"
)

// healing is how the run ended. Relay promises that something happens eventually, which
// a finite trace can break only in this form: once the faults are over and clients have
// been served, the honest nodes that run have all the time they need, and do not get as
// far as one of them had got.
type healing struct {
	// correct holds the honest nodes that have run since the healing.
	correct          []history.Node
	served, troubled bool
	servedAt, end    time.Duration
}

// Incident implements checker.Eventual.
func (c *Checker) Incident(i *history.Incident) {
	c.end = max(c.end, i.Time)
	without := func(all, some []history.Node) []history.Node {
		return slices.DeleteFunc(slices.Clone(all), func(n history.Node) bool { return slices.Contains(some, n) })
	}
	switch i.Type {
	case history.Healed:
		c.correct = without(i.Nodes, c.byzantine)
	case history.Crashed:
		c.correct = without(c.correct, i.Nodes)
	case history.Served:
		c.served, c.servedAt = true, i.Time
	case history.Trouble:
		c.troubled = true
	}
}

// Waiting implements checker.Eventual.
func (c *Checker) Waiting() bool {
	_, behind := c.laggard()
	return behind != ""
}

// peak returns the furthest that a node had decided before a time, or nil.
func (c *Checker) peak(name history.Node, before time.Duration) *line {
	if n := c.nodes[name]; n != nil {
		if i, _ := slices.BinarySearchFunc(n.peaks, before, func(l line, t time.Duration) int { return cmp.Compare(l.time, t) }); i > 0 {
			return &n.peaks[i-1]
		}
	}
	return nil
}

// standing returns where a node is now, or nil. A restart may have set it back from its peak.
func (c *Checker) standing(name history.Node) *line {
	if n := c.nodes[name]; n != nil && n.last.op != "" {
		return new(n.last)
	}
	return nil
}

// laggard returns the furthest decision of a correct node before clients were served,
// and a correct node that has not got there, if there is one.
func (c *Checker) laggard() (goal *line, behind history.Node) {
	if !c.served {
		return nil, ""
	}
	for _, name := range c.correct {
		if l := c.peak(name, c.servedAt); l.reach() > goal.reach() {
			goal = l
		}
	}
	for _, name := range c.correct {
		if c.standing(name).reach() < goal.reach() {
			return goal, name
		}
	}
	return nil, ""
}

// reach returns the length of a decided chain, which is 0 if there is no line.
func (l *line) reach() uint64 {
	if l == nil {
		return 0
	}
	return l.length
}

func (j *judge) checkRelay() {
	goal, behind := j.laggard()
	if behind == "" {
		return
	}
	got := j.standing(behind)
	j.found.add(finding{rule: SMRRelay, turtle: math.MaxUint64, lines: []*line{goal, got}, lack: true, excused: j.troubled, text: fmt.Sprintf(
		"%s decided a chain of length %d, and %s ended at length %d, although it ran with no fault for %v after the healed cluster had served. "+
			"What one correct node decides must reach them all.",
		goal.node, goal.length, behind, got.reach(), (j.end - j.servedAt).Round(time.Second))})
}
