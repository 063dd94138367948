package harness

import (
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
)

// records takes the lines of a run, live or read back, and hands them to the checks
// that follow it and to its directory.
type records struct {
	test      *Test
	system    *systems.System
	streams   []stream
	ops       []history.Op
	incidents []history.Incident
	tally     tally
	// hole is when the first event was dropped from the trace, if one was.
	hole *time.Duration
	// A run over several objects has no streams, and records for each of its objects, which
	// know their name and place. methods are its procedures' steps.
	objects []*records
	object  string
	place   int
	methods []history.Op
	// writer is nil unless the run is being stored. Only then are events kept, for the report.
	writer *results.Writer
	events []history.Event
}

type stream struct {
	name checker.Name
	checker.Stream
}

func newRecords(t *Test, system *systems.System, ops []history.Op) *records {
	r := &records{test: t, system: system, ops: ops, tally: tally{faults: map[string]int{}}}
	for place, name := range t.Objects() {
		r.objects = append(r.objects, &records{test: t.of(place, name), system: system, tally: tally{faults: map[string]int{}}, object: name, place: place})
	}
	// Objects such as an account are hard to check without the trunk's order.
	needsTrunk := workloadOf(t.Workload).ADO && slices.Contains(t.Checks, checker.Linearizable)
	for _, part := range r.parts() {
		var last checker.Stream
		for _, c := range system.Inside {
			if slices.Contains(t.Checks, c.Name) || needsTrunk && c.Name == checker.QTree {
				last = c.New(part.test.Spec(), last)
				part.streams = append(part.streams, stream{c.Name, last})
			}
		}
	}
	return r
}

func (r *records) event(e *history.Event) {
	if o := r.objectNamed(e.Object); o != nil {
		o.event(e)
		r.tally.end = max(r.tally.end, e.Time)
	} else {
		r.tally.event(e)
	}
	if r.hole == nil || e.Time < *r.hole {
		for _, s := range r.streams {
			s.Event(e)
		}
	}
	if r.writer != nil {
		r.writer.Event(e)
		r.events = append(r.events, *e)
	}
}

func (r *records) op(op *history.Op) {
	r.tally.op(op)
	r.ops = append(r.ops, *op)
	for _, s := range r.streams {
		s.Op(op)
	}
	if r.writer != nil {
		r.writer.Op(op)
	}
}

func (r *records) incident(i *history.Incident) {
	r.tally.incident(i)
	r.incidents = append(r.incidents, *i)
	r.noteHole(i)
	r.passOn(i)
	for _, s := range r.streams {
		if c, ok := s.Stream.(checker.Eventual); ok {
			c.Incident(i)
		}
	}
	if r.writer != nil {
		r.writer.Incident(i)
	}
}

func (r *records) noted(kind history.IncidentType) bool {
	return slices.ContainsFunc(r.incidents, func(i history.Incident) bool { return i.Type == kind })
}

func (r *records) broken() bool {
	return slices.ContainsFunc(r.objects, (*records).broken) || slices.ContainsFunc(r.streams, func(s stream) bool {
		return s.Broken() && slices.Contains(r.test.Checks, s.name)
	})
}

func (r *records) waiting() bool {
	return slices.ContainsFunc(r.objects, (*records).waiting) || slices.ContainsFunc(r.streams, func(s stream) bool {
		c, ok := s.Stream.(checker.Eventual)
		return ok && c.Waiting()
	})
}
