package report

import (
	"context"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
)

// liarsPage has n2, who lies before and after the healing, and n4, who stays silent.
func liarsPage(t *testing.T) string {
	t.Helper()
	const ms = time.Millisecond
	run := &results.Run{
		Dir: t.TempDir(), Complete: true, Summary: &results.Summary{Byzantine: []history.Node{"n2", "n4"}},
		Events: []history.Event{
			{Time: 10 * ms, Node: "n2", Op: history.Lie, Value: "shift", For: "n3"},
			{Time: 11 * ms, Node: "n3", Op: history.Reject, Value: "bad-seal", For: "n2"},
			{Time: 50 * ms, Node: "n2", Op: history.Lie, Value: "shift", For: "n1"},
			{Time: 60 * ms, Node: "n2", Op: history.Lie, Value: "lie-to-clients"},
			{Time: 900 * ms, Node: "n2", Op: history.Lie, Value: "shift", For: "n1"},
		},
		Incidents: []history.Incident{
			{Type: history.FaultStart, Fault: 1, Nemesis: "byzantine", Nodes: []history.Node{"n2"}},
			{Type: history.FaultStart, Fault: 2, Nemesis: "partition", Nodes: []history.Node{"n1"}},
			{Time: 500 * ms, Type: history.Healed},
		},
	}
	must(t, writeRun(run, Inside{}))
	return filepath.Join(run.Dir, results.ReportFile)
}

func TestTheTimelineShowsWhatByzantineNodesDid(t *testing.T) {
	got := dataIn(t, read(t, liarsPage(t))).Timeline
	if !slices.Equal(got.Byzantine, []string{"n2", "n4"}) {
		t.Errorf("the Byzantine nodes are %v", got.Byzantine)
	}
	var texts []string
	for _, act := range got.Acts {
		texts = append(texts, act.Text)
	}
	want := []string{"n2: shift, 2 messages for n1, n3", "n3 rejected 1 message of n2: bad-seal", "n2: lie-to-clients, 1 message", "n2: shift, 1 message for n1"}
	if !slices.Equal(texts, want) {
		t.Errorf("the acts are %q", texts)
	}
	if lying, cut := got.Faults[0].To, got.Faults[1].To; lying != got.End || cut != 500_000 {
		t.Errorf("the lying ends at %d and the partition at %d, but only the second ends with the healing", lying, cut)
	}
}

func browseLiars(browser context.Context, t *testing.T) {
	p := open(browser, t, liarsPage(t))
	if got := p.text(".chart text.liar"); got != "n2 Byzantine n4 Byzantine" {
		t.Errorf("the lanes are marked %q", got)
	}
	p.wantCount(".chart .lie", 3)
	p.wantCount(".chart .rejected", 1)
	wantAll(t, p.text("#timeline"), "lie-to-clients", "rejected by an honest node")
}
