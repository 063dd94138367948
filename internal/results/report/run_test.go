package report

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
)

func dataIn(t testing.TB, page string) runData {
	t.Helper()
	_, rest, _ := strings.Cut(page[strings.LastIndex(page, "<script>"):], "const data = ")
	var data runData
	must(t, json.NewDecoder(strings.NewReader(rest)).Decode(&data))
	return data
}

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from %.300q", part, text)
		}
	}
}

// scantRuns are the runs with the least to show, and what their pages must say.
func scantRuns(t *testing.T) map[string]*results.Run {
	first := history.Op{Type: history.OK, F: history.Read, Value: history.Int(3)}
	return map[string]*results.Run{
		"it has not been checked": {Dir: t.TempDir(), Complete: true},
		"the run was cut short": {
			Dir: t.TempDir(), Ops: []history.Op{{Type: history.Invoke, F: history.Read}},
			Incidents: []history.Incident{{Type: history.FaultStart, Fault: 1}, {Type: history.FaultStop, Fault: 2}},
		},
		"nobody wrote 3": {Dir: t.TempDir(), Ops: []history.Op{first}, Summary: &results.Summary{
			Verdict: checker.Invalid,
			Checks: map[checker.Name]checker.Result{
				checker.Linearizable: {Verdict: checker.Invalid, Explanation: "nobody wrote 3", Ops: []history.Op{first}},
			},
		}},
	}
}

func TestScantRunsGetAReportThatIsNotValid(t *testing.T) {
	for want, run := range scantRuns(t) {
		must(t, writeRun(run, Inside{}))
		page := read(t, filepath.Join(run.Dir, results.ReportFile))
		wantAll(t, page, want)
		if strings.Contains(page, `class="verdict valid"`) {
			t.Errorf("%s: the page says valid", want)
		}
	}
}

// checkLongReport checks the page of a longStory, whose stale read lies far
// from the fork.
func checkLongReport(t testing.TB, s *story, page string) {
	t.Helper()
	if len(page) > 10<<20 {
		t.Errorf("the page has %d bytes", len(page))
	}
	data := dataIn(t, page)
	total := 0
	for _, count := range data.Timeline.Latency.OK.Count {
		total += count
	}
	if total != s.Summary.Ops.OK {
		t.Errorf("the chart counts %d of %d operations", total, s.Summary.Ops.OK)
	}
	if len(data.Timeline.Violations) != 2 {
		t.Fatalf("violations: %v", data.Timeline.Violations)
	}
	nearby := func(at time.Duration) bool {
		return focusOn(data.Timeline.Violations, 0).distance(micros(at), micros(at)) < micros(2*time.Second)
	}
	listed, labels := map[instant]bool{}, map[string]bool{}
	for _, line := range data.Records.Lines {
		listed[line.Time] = true
	}
	size := 0
	for _, n := range data.Forests[0].Trees[0].Nodes[1:] {
		labels[n.Label], size = true, size+1+n.Skipped
	}
	if size != data.Forests[0].Trees[0].Size {
		t.Errorf("the folds add up to %d of %d nodes", size, data.Forests[0].Trees[0].Size)
	}
	for _, e := range s.Events {
		if nearby(e.Time) && (!listed[micros(e.Time)] || e.Op == history.Add && !labels[e.Round.String()]) {
			t.Fatalf("dropped near a violation: %+v", e)
		}
	}
	for _, op := range s.Ops {
		at := micros(op.Time)
		if nearby(op.Time) && (!listed[at] || op.Type == history.OK && !slices.Contains(data.Timeline.Latency.OK.End, at)) {
			t.Fatalf("dropped near a violation: %+v", op)
		}
	}
}

func longStory(t testing.TB, operations int) *story {
	s := forkedStory(t, "", operations/4)
	s.staleRead()
	s.write(operations / 4)
	return s
}

func TestLongRunDropsNothingNearItsViolations(t *testing.T) {
	s := longStory(t, 30_000)
	checkLongReport(t, s, read(t, s.report(t)))
}

func TestBlamedTreeComesFirstAmongThousands(t *testing.T) {
	trees := make([]qtree.Tree, 5000)
	for i := range trees {
		trees[i] = qtree.Tree{Name: fmt.Sprint(i), Nodes: []qtree.Node{{Round: history.NewRound(1), Parent: history.Root(), OnTrunk: i != 77}}}
	}
	f := quorumForest(trees, blame{"4321": {history.NewRound(1): {{}}}}, focus{0})
	if len(f.Trees) != maxTrees || f.Total != 5000 || f.Trees[0].Name != "tree 4321 (breaks a rule)" || f.Trees[1].Name != "tree 77" {
		t.Errorf("%d of %d trees, beginning with %q and %q", len(f.Trees), f.Total, f.Trees[0].Name, f.Trees[1].Name)
	}
	if !f.Trees[0].Nodes[1].Blamed {
		t.Error("the node is not blamed")
	}
}

func TestLeaderIsDeposedUntilItShowsThatItKnows(t *testing.T) {
	const us = time.Microsecond
	run := &results.Run{
		Events: []history.Event{
			{Time: 10 * us, Node: "a", Op: history.Elect, Round: history.NewRound(1)},
			{Time: 15 * us, Node: "a", Op: history.Add, Round: history.NewRound(1, 1)},
			{Time: 20 * us, Node: "b", Op: history.Elect, Round: history.NewRound(2)},
			{Time: 30 * us, Node: "a", Op: history.Vote, Round: history.NewRound(2, 1)},
		},
		Incidents: []history.Incident{{Time: 40 * us, Type: history.FaultStart, Nemesis: killNemesis, Nodes: []history.Node{"b"}}},
	}
	var got []string
	for _, s := range reigns(run, 100) {
		got = append(got, fmt.Sprintf("%s %s %d-%d", s.Lane, s.Kind, s.From, s.To))
	}
	if want := []string{"a leader 10-20", "a deposed 20-30", "b leader 20-40"}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMembershipFollowsTheLatestConfiguration(t *testing.T) {
	first := history.Event{Op: history.Configure, Round: history.Root(), Config: &history.Config{Voters: []history.Node{"a"}}}
	events := []history.Event{
		first,
		{Time: 5000, Op: history.Add, Round: history.NewRound(1, 1), Config: &history.Config{Voters: []history.Node{"a"}, Learners: []history.Node{"b"}}},
		first, // A node that restarts reports it again.
		{Time: 9000, Op: history.Add, Round: history.NewRound(1, 2), Config: &history.Config{Voters: []history.Node{"b"}}},
	}
	var got []string
	for _, s := range memberships(events, []history.Node{"a", "b"}, 20) {
		got = append(got, fmt.Sprintf("%s %s %d-%d", s.Lane, s.Kind, s.From, s.To))
	}
	if want := []string{"b outside 0-5", "b learner 5-9", "a outside 9-20"}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
