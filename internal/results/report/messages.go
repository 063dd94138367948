package report

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

const (
	// clientsLane is the lane that all clients share.
	clientsLane = "client"
	// maxFaultRows is how many faults are listed between two steps.
	maxFaultRows = 3
	// maxDiagramSteps guards against a messages.json that no replay wrote.
	maxDiagramSteps = 400
)

// diagram is the messages that led to a violation, as a table over which the script draws arrows.
type diagram struct {
	Title   string
	Missing string
	Lanes   []string
	Liars   map[string]bool
	Rows    []diagramRow
}

// diagramRow is a step, or else a Fault.
type diagramRow struct {
	Time  time.Duration
	Fault string
	*results.Step
	// Input says what set off the step.
	Input   string
	Reports []stepReport
	Calls   []string
	Arrows
}

// stepReport is what a node reported. Kind is a class in the style sheet.
type stepReport struct{ Kind, Text string }

// Arrows are what the script draws for a row. Lanes and rows are given by their places, and -1 is none.
type Arrows struct {
	Lane int `json:"lane"`
	// The input came from the lane From, where it was sent in the row Sender. With no
	// such lane, Sender began the write that has now ended.
	From   int `json:"from"`
	Sender int `json:"sender"`
	// Answers is set if a client was answered, and Missed are the lanes that a message did not reach.
	Answers bool  `json:"answers,omitempty"`
	Missed  []int `json:"missed,omitempty"`
	Timer   bool  `json:"timer,omitempty"`
}

func newDiagram(run *results.Run, problems []results.Finding) *diagram {
	stored := run.Diagram
	at := slices.IndexFunc(problems, func(f results.Finding) bool { return stored != nil && f.Check == stored.Check && f.Rule == stored.Rule })
	if at < 0 {
		return nil
	}
	// Among several consensus groups, a diagram shows that of the evidence, in its own names.
	var object string
	if evidence := problems[at].Events; len(evidence) > 0 {
		object = evidence[0].Object
	}
	steps := stored.Steps[:min(len(stored.Steps), maxDiagramSteps)]
	d := &diagram{Title: phrase.Rule(stored.Check, stored.Rule, run.Summary.Verdict), Missing: stored.Missing, Lanes: lanesOf(steps)}
	d.Liars = map[string]bool{}
	for _, node := range run.Summary.Byzantine {
		local, member := node.Within(object)
		d.Liars[phrase.Node(local)] = member
	}
	lane := func(node history.Node) int { return slices.Index(d.Lanes, phrase.Node(node)) }
	faults := faultRows(slices.DeleteFunc(slices.Clone(run.Incidents), func(i history.Incident) bool { return i.Object != "" && i.Object != object }), steps)
	rowOf := make([]int, len(steps))
	for i := range steps {
		step := &steps[i]
		d.Rows = append(d.Rows, faults[i]...)
		row := diagramRow{
			Time: step.Time, Step: step, Input: input(step, run.Ops), Reports: reportsOf(step.Events),
			Arrows: Arrows{Lane: lane(step.Node), From: -1, Sender: -1, Answers: len(step.Answers) > 0, Timer: step.Cause == results.ByTimer},
		}
		switch got := step.Got; {
		case got == nil && step.Writer != nil:
			row.Sender = rowOf[*step.Writer]
		case got == nil:
		case got.From == "":
			row.From = slices.Index(d.Lanes, clientsLane)
		case got.Step == nil:
			row.From = lane(got.From)
		default:
			row.From, row.Sender = lane(got.From), rowOf[*got.Step]
		}
		for _, answer := range step.Answers {
			row.Calls = append(row.Calls, fmt.Sprintf("answers %s: %s", caller(answer.Op, run.Ops), cmp.Or(answer.Fields, answer.Type)))
		}
		for _, loss := range step.Lost {
			for _, to := range loss.To {
				row.Missed = append(row.Missed, lane(to))
			}
		}
		rowOf[i], d.Rows = len(d.Rows), append(d.Rows, row)
	}
	return d
}

// arrows returns nothing for the row of a fault.
func (d *diagram) arrows() []*Arrows {
	if d == nil {
		return nil
	}
	all := make([]*Arrows, len(d.Rows))
	for i := range d.Rows {
		if d.Rows[i].Step != nil {
			all[i] = &d.Rows[i].Arrows
		}
	}
	return all
}

func lanesOf(steps []results.Step) []string {
	var nodes []history.Node
	var lanes []string
	for _, step := range steps {
		nodes = append(nodes, step.Node)
		if step.Got != nil && step.Got.From != "" {
			nodes = append(nodes, step.Got.From)
		}
		if step.Cause == results.ByRequest || len(step.Answers) > 0 {
			lanes = []string{clientsLane}
		}
		for _, loss := range step.Lost {
			nodes = append(nodes, loss.To...)
		}
	}
	slices.SortFunc(nodes, byName)
	for _, node := range slices.Compact(nodes) {
		lanes = append(lanes, phrase.Node(node))
	}
	return lanes
}

// reportsOf names each lie once, with all who were told it.
func reportsOf(events []results.StepEvent) []stepReport {
	var reports []stepReport
	lies := map[string]int{}
	for _, e := range events {
		switch i, told := lies[e.Event.Value]; {
		case e.Blamed:
			reports = append(reports, stepReport{"cited", phrase.Event(&e.Event)})
		case e.Event.Op != history.Lie:
			reports = append(reports, stepReport{"", phrase.Event(&e.Event)})
		case !told:
			lies[e.Event.Value] = len(reports)
			reports = append(reports, stepReport{"lied", "lies (" + phrase.Clip(e.Event.Value, 40) + ") to " + cmp.Or(phrase.Node(e.Event.For), "a client")})
		case e.Event.For != "":
			reports[i].Text += ", " + phrase.Node(e.Event.For)
		}
	}
	return reports
}

func caller(op *int, ops []history.Op) string {
	if op == nil || *op < 0 || *op >= len(ops) {
		return "a client"
	}
	return fmt.Sprintf("process %d (#%d)", ops[*op].Process, *op)
}

func input(step *results.Step, ops []history.Op) string {
	switch got := step.Got; {
	case got != nil && got.From == "":
		return "gets " + got.Type + " from " + caller(got.Op, ops)
	case got != nil && got.From == step.Node:
		return "gets its own " + got.Type
	case got != nil:
		return "gets " + got.Type + " from " + phrase.Node(got.From)
	case step.Cause == results.ByTimer:
		return "acts on a timer"
	case step.Cause == results.ByDisk:
		return "finishes a write to its disk"
	case step.Cause == results.ByBoot:
		return "starts"
	default:
		return "takes orders from the nemesis"
	}
}

// faultRows returns, for each step, the faults that began or ended since the one before.
// The first step gets those that were in force.
func faultRows(incidents []history.Incident, steps []results.Step) [][]diagramRow {
	rows := make([][]diagramRow, len(steps))
	if len(steps) == 0 {
		return rows
	}
	started, over, healed := map[int]diagramRow{}, map[int]bool{}, time.Duration(-1)
	for _, i := range incidents {
		if i.Type == history.FaultStop && i.Time < steps[0].Time {
			over[i.Fault] = true
		}
		if i.Type == history.Healed {
			healed = i.Time
		}
	}
	for _, i := range incidents {
		text := phrase.Clip(cmp.Or(i.Text, phrase.Incident(&i)), maxSpanText)
		switch {
		case i.Type == history.FaultStop && (i.Time == healed || i.Time == started[i.Fault].Time):
			continue
		case i.Type == history.FaultStart && !over[i.Fault]:
			started[i.Fault] = diagramRow{Time: i.Time, Fault: text}
		case i.Type == history.FaultStop && !over[i.Fault]:
			text = "undone: " + started[i.Fault].Fault
		case i.Type != history.Healed || i.Time < steps[0].Time:
			continue
		}
		// A fault that is aimed at a step has its time, and comes after it.
		if next := slices.IndexFunc(steps, func(s results.Step) bool { return s.Time > i.Time || s.Time == i.Time && s.Cause == results.ByBoot }); next >= 0 {
			rows[next] = append(rows[next], diagramRow{Time: i.Time, Fault: text})
		}
	}
	for i, faults := range rows {
		if extra := len(faults) - maxFaultRows; extra > 1 {
			rows[i] = slices.Insert(faults[extra:], 0, diagramRow{Time: faults[0].Time, Fault: fmt.Sprintf("%d more faults begin or end", extra)})
		}
	}
	return rows
}
