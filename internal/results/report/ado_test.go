package report

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/ado"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/results"
)

// judgedByBoth returns a run with a script for its trace, a line a millisecond.
func judgedByBoth(t *testing.T, script string) (*story, Inside) {
	s := newStory(t, "")
	s.Events = tracetest.Parse(t, script)
	for i := range s.Events {
		s.Events[i].Time *= time.Millisecond
	}
	check := ado.New(ado.Options{})
	tracetest.Feed(check, s.Events)
	s.Summary.Checks[checker.ADO] = check.Result(true)
	in := s.judge()
	in.Caches = check.Trees()
	return s, in
}

func TestOnlyTheCachesInTheEvidenceAreBlamed(t *testing.T) {
	s, in := judgedByBoth(t, tracetest.Start+"b,c promise 2 for=b | b elect 2 parent=1.1 voters=b,c | "+
		"b add 2.2 parent=1.1 value=config members=b,c | b,c vote 2.2 | b commit 2.2 voters=b,c")
	first := forests(in, s.Summary.Findings(), focus{0})[0]
	var blamed []string
	for _, n := range first.Trees[0].Nodes {
		if n.Blamed {
			blamed = append(blamed, n.Stages[0].Status+" "+n.Label)
		}
	}
	if want := []string{"ECache epoch 2", "RCache [2,2]"}; !slices.Equal(blamed, want) {
		t.Errorf("%s blames %q, want %q", first.Title, blamed, want)
	}
}

func TestNoCacheIsDrawnBeforeItsParent(t *testing.T) {
	_, in := judgedByBoth(t, tracetest.ADOFigure52)
	nodes := cacheForest(in.Caches, nil, focus{0}).Trees[0].Nodes
	var early []string
	for _, n := range nodes[1:] {
		if n.Stages[0].Time < nodes[n.Parent].Stages[0].Time {
			t.Errorf("%+v appears before %+v", n, nodes[n.Parent])
		}
		if n.Stages[0].Status == awaited {
			early = append(early, n.Stages[1].Status+" "+n.Label)
		}
	}
	// M2 was invoked before M1 was committed.
	if want := []string{"CCache [1,1]"}; !slices.Equal(early, want) || offTrunk(in.Caches[0].Caches) != 4 {
		t.Errorf("drawn early: %q, want %q; %d off the trunk, want 4", early, want, offTrunk(in.Caches[0].Caches))
	}
}

func TestCacheTreeInABrowser(t *testing.T) {
	s, in := judgedByBoth(t, tracetest.ADOFigure51)
	must(t, writeRun(&s.Run, in))
	page := open(startBrowser(t), t, filepath.Join(s.Dir, results.ReportFile))
	page.wantCount(".forest", 2)
	page.wantCount(`.forest [data-status="ECache"]`, 3)
	page.wantCount(`.forest .blamed[data-status="RCache"]`, 1)
}
