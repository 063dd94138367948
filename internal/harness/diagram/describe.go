package diagram

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/results"
)

// maxOtherEvents is how many events a step shows besides the leads.
const maxOtherEvents = 2

// describe turns the steps into rows. The end of a write shares the row of the step that
// began it, unless that would hide evidence, a loss, or another step of the node.
func (s *slice) describe(leads []finding) []results.Step {
	steps := s.inOrder()
	var rows []results.Step
	rowOf := map[*step]int{}
	latest := map[history.Node]*step{}
	for _, at := range steps {
		row := results.Step{Time: at.time, Node: at.node.Name(), Cause: at.cause, Got: got(at, rowOf), Lost: s.lost(at, steps, leads)}
		row.Blamed = slices.ContainsFunc(leads, func(l finding) bool { return l.step == at && l.blamed })
		s.report(&row, at)
		for _, a := range at.answers {
			row.Answers = append(row.Answers, *describeClient(&a))
		}
		if w := at.writer; w != nil && w.cause != results.ByDisk && latest[row.Node] == w && !row.Blamed && row.Lost == nil {
			first := &rows[rowOf[w]]
			first.More += row.More
			first.Events, first.Answers = append(first.Events, row.Events...), append(first.Answers, row.Answers...)
			rowOf[at] = rowOf[w]
		} else {
			if writer, shown := rowOf[w]; shown {
				row.Writer = &writer
			}
			rowOf[at], rows = len(rows), append(rows, row)
		}
		latest[row.Node] = at
	}
	return rows
}

func got(at *step, rowOf map[*step]int) *results.Message {
	if at.request != nil {
		return describeClient(at.request)
	}
	l := at.letter
	if l == nil {
		return nil
	}
	m := describeMessage(l.message)
	m.From, m.Sent = l.sender.node.Name(), l.sender.time
	if row, shown := rowOf[l.sender]; shown {
		m.Step = &row
	}
	return m
}

func describeClient(c *clientMessage) *results.Message {
	m := describeMessage(c.message)
	if c.call != nil {
		m.Op = &c.call.Invoke.Index
	}
	return m
}

func describeMessage(m wire.Message) *results.Message {
	return &results.Message{Type: typeName(m), Fields: fields(m)}
}

// report gives a row the step's leads, its lies, and the first few other events that are more than bookkeeping.
func (s *slice) report(row *results.Step, at *step) {
	others := 0
	for i, e := range s.eventsOf(at) {
		l, leads := s.plan.events[at.firstEvent+i]
		switch {
		case leads:
		case e.Op == history.Lie && len(row.Events) < int(node.MaxID):
			if slices.ContainsFunc(row.Events, func(o results.StepEvent) bool {
				return o.Event.Op == e.Op && o.Event.Value == e.Value && o.Event.For == e.For
			}) {
				continue
			}
		case e.Op == history.Apply || e.Op == history.Configure:
			continue
		case others == maxOtherEvents:
			row.More++
			continue
		default:
			others++
		}
		row.Events = append(row.Events, results.StepEvent{Event: e, Blamed: l.blamed})
	}
}

// lost returns the messages of a step that had not arrived by the last step shown. Only
// those count that a lead sent, or whose like is shown to have arrived elsewhere.
func (s *slice) lost(at *step, steps []*step, leads []finding) []results.Loss {
	last := steps[len(steps)-1]
	// What was sent just before the end is merely on its way.
	if last.time-at.time < s.plan.timeout/4 {
		return nil
	}
	isLead := slices.ContainsFunc(leads, func(l finding) bool { return l.step == at })
	var lost []results.Loss
	for _, l := range at.sent {
		name := typeName(l.message)
		if l.arrived != 0 && l.arrived <= last.order || !isLead && !slices.ContainsFunc(steps, func(o *step) bool {
			return o.letter != nil && o.letter.sender == at && typeName(o.letter.message) == name
		}) {
			continue
		}
		i := slices.IndexFunc(lost, func(loss results.Loss) bool { return loss.Type == name })
		if i < 0 {
			i, lost = len(lost), append(lost, results.Loss{Type: name})
		}
		if to := l.to.Name(); !slices.Contains(lost[i].To, to) {
			lost[i].To = append(lost[i].To, to)
		}
	}
	return lost
}
