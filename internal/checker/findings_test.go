package checker

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/history"
)

func TestFindingsAreValidOnlyIfThereAreNone(t *testing.T) {
	fork := Violation("fork", "It forks.", []history.Event{{Time: 9}, {Time: 2}})
	gap := Violation("gap", "It skips.", nil)
	var rejects Rejects
	rejects.Add(&history.Event{Op: "first"}, errors.New("it is odd"))
	rejects.Add(&history.Event{Op: "second"}, errors.New("so is this"))
	for _, c := range []struct {
		found    Findings
		verdict  Verdict
		rule     Rule
		warnings []string
	}{
		{Findings{}, Valid, "", nil},
		{Findings{Missing: "No votes."}, Unknown, NoTrace, nil},
		{Findings{Doubts: []Result{gap}, Missing: "No votes."}, Unknown, CutShort, nil},
		{Findings{Rejects: rejects, Doubts: []Result{gap}}, Unknown, BadEvent, []string{`Events left out: 2. An event "first"`}},
		{Findings{Broken: []Result{fork, gap}, Rejects: rejects}, Invalid, "fork", []string{"Also broken, gap: It skips.", "Events left out: 2."}},
	} {
		if got := c.found.Result(); got.Verdict != c.verdict || got.Rule != c.rule || !slices.EqualFunc(got.Warnings, c.warnings, strings.HasPrefix) {
			t.Errorf("got %+v, want %v %q with the warnings %q", got, c.verdict, c.rule, c.warnings)
		}
	}
	if fork.Time != 9 || fork.Events[0].Time != 2 {
		t.Errorf("the events are not in the order of their times: %+v", fork)
	}
}
