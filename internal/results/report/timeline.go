package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

// The timeline's budgets. Spans and marks are counted for each source of them.
const (
	maxNodeLanes = 40
	maxSpans     = 3000
	maxMarks     = 1000
	maxSpanText  = 200
)

// simulator is the backend whose runs have no start-up.
const simulator = "sim"

// timeline is everything that is drawn against the time axis.
type timeline struct {
	// Start is where the first view begins. Zooming out shows what came before.
	Start      instant `json:"start"`
	End        instant `json:"end"`
	Violations []mark  `json:"violations,omitempty"`
	// Nodes and Nemeses name the lanes.
	Nodes   []string `json:"nodes,omitempty"`
	Nemeses []string `json:"nemeses,omitempty"`
	// Byzantine holds those of Nodes that could lie, and Acts lie in rows under their lanes.
	Byzantine []string `json:"byzantine,omitempty"`
	Acts      []span   `json:"acts,omitempty"`
	// Faults lie in the lanes of Nemeses; Roles and Marks in those of Nodes.
	Faults  []span  `json:"faults,omitempty"`
	Roles   []span  `json:"roles,omitempty"`
	Marks   []mark  `json:"marks,omitempty"`
	Latency latency `json:"latency"`
	// Dropped counts the spans and marks that did not fit.
	Dropped int `json:"dropped"`
}

// span is a stretch of time in a lane.
type span struct {
	From instant `json:"from"`
	To   instant `json:"to"`
	Lane string  `json:"lane"`
	// Kind is a class in the style sheet.
	Kind  string `json:"kind"`
	Label string `json:"label,omitempty"`
	Text  string `json:"text"`
	// Nodes are those that a fault touches.
	Nodes []string `json:"nodes,omitempty"`
}

// mark is a moment in a lane or, without one, across all of them.
type mark struct {
	Time instant `json:"time"`
	Lane string  `json:"lane,omitempty"`
	Kind string  `json:"kind"`
	Text string  `json:"text"`
}

func newTimeline(run *results.Run, calls []phrase.Call, violations []mark, near focus, end instant) timeline {
	t := timeline{Start: startOf(run, violations, end), End: end, Violations: violations, Latency: newLatency(calls, near, end)}
	for _, v := range violations {
		t.End = max(t.End, v.Time)
	}
	nodes := nodesOf(run)
	for _, node := range nodes {
		t.Nodes = append(t.Nodes, phrase.Node(node))
	}
	trim := func(spans []span) []span {
		t.Dropped += max(len(spans)-maxSpans, 0)
		return keepNearest(spans, maxSpans, func(s span) instant { return near.distance(s.From, s.To) })
	}
	faults, marks := incidents(run.Incidents, end)
	t.Faults = trim(faults)
	liars := byzantine(run, nodes)
	for _, node := range liars {
		t.Byzantine = append(t.Byzantine, phrase.Node(node))
	}
	t.Acts = trim(acts(run.Events, liars))
	t.Roles = slices.Concat(trim(memberships(run.Events, nodes, end)), trim(reigns(run, end)))
	t.Marks = keepNearest(marks, maxMarks, func(m mark) instant { return near.distance(m.Time, m.Time) })
	t.Dropped += len(marks) - len(t.Marks)
	for _, fault := range t.Faults {
		t.Nemeses = append(t.Nemeses, fault.Lane)
	}
	slices.Sort(t.Nemeses)
	t.Nemeses = slices.Compact(t.Nemeses)
	return t
}

// nodesOf returns the nodes that any record names.
func nodesOf(run *results.Run) []history.Node {
	seen := map[history.Node]bool{"": true}
	var nodes []history.Node
	see := func(names ...history.Node) {
		for _, node := range names {
			if !seen[node] && len(nodes) < maxNodeLanes {
				seen[node] = true
				nodes = append(nodes, node)
			}
		}
	}
	if run.Summary != nil {
		see(run.Summary.Byzantine...)
	}
	for i := range run.Incidents {
		see(run.Incidents[i].Nodes...)
	}
	for i := range run.Events {
		see(run.Events[i].Node)
	}
	for i := range run.Ops {
		see(run.Ops[i].Node)
	}
	slices.SortFunc(nodes, byName)
	return nodes
}

// byName puts n2 before n10, and keeps the nodes of a consensus group together.
func byName(a, b history.Node) int {
	group := func(n history.Node) history.Node { return n[:strings.LastIndexByte(string(n), '.')+1] }
	return cmp.Or(cmp.Compare(group(a), group(b)), len(a)-len(b), cmp.Compare(a, b))
}

// startOf returns when the test proper began. A program may take seconds to become ready,
// in which there is nothing to see. A simulated cluster is at work from the first moment.
func startOf(run *results.Run, violations []mark, end instant) instant {
	if len(run.Ops) == 0 || run.Summary != nil && run.Summary.Backend == simulator {
		return 0
	}
	start := micros(run.Ops[0].Time)
	if len(run.Incidents) > 0 {
		start = min(start, micros(run.Incidents[0].Time))
	}
	for _, v := range violations {
		start = min(start, v.Time)
	}
	return max(start-(end-start)/100-1, 0)
}

// incidents returns a span for each fault and a mark for everything else. A
// fault that was never stopped lasts until the healing, or to the end.
func incidents(all []history.Incident, end instant) (faults []span, marks []mark) {
	open := map[int]int{}
	for i := range all {
		incident := &all[i]
		at, text := micros(incident.Time), phrase.Clip(phrase.Incident(incident), maxSpanText)
		switch incident.Type {
		case history.FaultStart:
			fault := span{
				From: at, To: end, Kind: "fault", Text: text,
				Lane: phrase.Clip(cmp.Or(incident.Nemesis, "fault"), 20), Label: phrase.Clip(incident.Shape, 20),
			}
			for _, node := range incident.Nodes[:min(len(incident.Nodes), maxNodeLanes)] {
				fault.Nodes = append(fault.Nodes, phrase.Node(node))
			}
			open[incident.Fault] = len(faults)
			faults = append(faults, fault)
		case history.FaultStop:
			if started, ok := open[incident.Fault]; ok {
				faults[started].To = at
				delete(open, incident.Fault)
			}
		case history.Healed:
			for _, started := range open {
				if faults[started].Lane != lyingNemesis {
					faults[started].To = at
				}
			}
			marks = append(marks, mark{Time: at, Kind: "healed", Text: text})
		case history.Crashed, history.Halted:
			for _, node := range incident.Nodes {
				marks = append(marks, mark{Time: at, Lane: phrase.Node(node), Kind: string(incident.Type), Text: text})
			}
		case history.Trouble, history.Stalled, history.Blocked:
			marks = append(marks, mark{Time: at, Kind: string(incident.Type), Text: text})
		}
	}
	return faults, marks
}
