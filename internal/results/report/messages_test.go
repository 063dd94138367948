package report

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
)

// diagram makes up the messages of a stale read: a write that misses a node, which then answers.
func (s *story) diagram() {
	a, b, c := s.node(0), s.node(1), s.node(2)
	message := func(name string, from history.Node, step *int) *results.Message {
		return &results.Message{Type: name + s.text, Fields: "term 2" + s.text, From: from, Step: step}
	}
	vote := history.Event{Op: history.Vote, Round: s.tip, Value: s.text}
	lie := history.Event{Op: history.Lie, Value: "shift" + s.text, For: a}
	s.Diagram = &results.Diagram{Check: checker.Linearizable, Rule: "stale-read", Steps: []results.Step{
		{Node: a, Cause: results.ByRequest, Got: message("request", "", nil), Lost: []results.Loss{{Type: "append" + s.text, To: []history.Node{c}}}},
		{Node: b, Cause: results.ByMessage, Got: message("append", a, new(0)), Events: []results.StepEvent{{Event: lie}}},
		{Node: b, Cause: results.ByDisk, Writer: new(1), Events: []results.StepEvent{{Event: vote}}},
		{Node: a, Cause: results.ByMessage, Got: message("reply", b, new(2))},
		{Node: c, Cause: results.ByRequest, Got: message("request", "", nil), Answers: []results.Message{{Fields: "old" + s.text, Op: new(0)}}, Blamed: true},
	}}
	for i := range s.Diagram.Steps {
		s.Diagram.Steps[i].Time = s.now * time.Duration(i+1) / 5
	}
}

func browseMessages(browser context.Context, t *testing.T) {
	s := validStory(t, "", 5)
	s.staleRead()
	s.diagram()
	p := open(browser, t, s.report(t))
	wantAll(t, p.text("#messages"), "client", "n2 gets append from n1", "its append does not reach n3", "answers process 0 (#0): old", "cut off n2")
	p.wantCount(".arrows .delivered", 2)
	p.wantCount(".arrows .unshown", 3)
	p.wantCount(".arrows .lost, .arrows .writing, .arrows .dot.blamed", 3)
	// Each dot must stay on its lane and in its row, however the text wraps.
	const placed = `new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => done([...document.querySelectorAll(".step")].every((row, i) => {
		const lane = [...document.querySelectorAll(".lanes span")].find(name => name.textContent === row.querySelector("b").textContent);
		const [dot, across, down] = [document.querySelectorAll(".arrows .dot")[i], lane, row].map(e => e.getBoundingClientRect());
		return dot.left >= across.left && dot.right <= across.right && dot.top >= down.top && dot.bottom <= down.bottom;
	}) && document.documentElement.scrollWidth <= innerWidth))))`
	for _, width := range []int64{1280, 380} {
		p.do(chromedp.EmulateViewport(width, 700))
		if !eval[bool](p, placed) {
			t.Errorf("at a width of %d a step is out of place", width)
		}
	}
	p.click(".step.blamed a")
	wantAll(t, p.text(".line.here"), "ok read")
}

func TestADiagramOfAnotherViolationIsNotShown(t *testing.T) {
	s := validStory(t, "", 2)
	s.diagram()
	if data := dataIn(t, read(t, s.report(t))); data.Arrows != nil {
		t.Errorf("a valid run has the arrows %v", data.Arrows)
	}
}

func TestFaultsStandBetweenTheStepsThatTheyCameBetween(t *testing.T) {
	incidents := []history.Incident{
		{Time: 1, Type: history.FaultStart, Fault: 1, Text: "long over"},
		{Time: 2, Type: history.FaultStop, Fault: 1},
		{Time: 3, Type: history.FaultStart, Fault: 2, Text: "cut"},
		{Time: 10, Type: history.FaultStart, Fault: 3, Text: "aimed kill"},
		{Time: 20, Type: history.FaultStop, Fault: 3},
		{Time: 25, Type: history.FaultStop, Fault: 2},
		{Time: 25, Type: history.Healed, Text: "healed"},
		{Time: 40, Type: history.FaultStart, Fault: 4, Text: "too late"},
	}
	var got []string
	for i, rows := range faultRows(incidents, []results.Step{{Time: 10}, {Time: 20, Cause: results.ByBoot}, {Time: 30}}) {
		for _, row := range rows {
			got = append(got, fmt.Sprint(i, " ", row.Fault))
		}
	}
	if want := []string{"0 cut", "1 aimed kill", "1 undone: aimed kill", "2 healed"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheTimelineBeginsWithTheTestAndNotWithItsContainers(t *testing.T) {
	run := &results.Run{Summary: &results.Summary{Backend: "docker"}, Ops: []history.Op{{Time: 8 * time.Second}}}
	end := micros(18 * time.Second)
	if got := startOf(run, nil, end); got > 8_000_000 || got < 7_800_000 {
		t.Errorf("the first view begins at %d", got)
	}
	if got := startOf(run, []mark{{Time: 3_000_000}}, end); got > 3_000_000 {
		t.Errorf("the first view begins at %d, after the violation", got)
	}
	if run.Summary.Backend = simulator; startOf(run, nil, end) != 0 {
		t.Error("a simulated run does not begin at 0")
	}
}
