package redis_test

import (
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/testfile"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/outside/outsidetest"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/settings"
)

func TestMain(m *testing.M) { outsidetest.Main(m, nil) }

func TestAFailoverLosesAnAcknowledgedWrite(t *testing.T) {
	outsidetest.Need(t, "redis-server", "redis-sentinel", "redis-cli", "python3")
	file, err := testfile.ReadTest(nil, "system.yaml")
	if err != nil {
		t.Fatal(err)
	}
	// Ten Pythons that start at once on a busy machine can take longer than the default.
	file.Tests[0].Plan.Definition.Ready.Within = settings.Duration(5 * time.Minute)
	s, err := outsidetest.Run(t, file.Tests[0].Plan, "")
	if err != nil {
		t.Fatal(err)
	}
	found := s.Checks[checker.Linearizable]
	if found.Verdict != checker.Invalid || len(s.Reasons) > 0 || !s.OutsideOnly || s.Checks[checker.Crash].Verdict != checker.Valid {
		t.Fatalf("got %+v", s)
	}

	// The witness has a write that succeeded, and whose value no read ever returned.
	run, err := results.Load(s.Dir)
	if err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	for _, op := range run.Ops {
		if op.Type == history.OK && op.F == history.Read {
			seen[op.Value.String()] = true
		}
	}
	if !slices.ContainsFunc(found.Ops, func(op history.Op) bool {
		return op.Type == history.OK && op.F != history.Read && !seen[op.Value.String()]
	}) {
		t.Errorf("no write was lost: %s", found.Explanation)
	}

	// The directory is enough to judge the run again, and to repeat it.
	stored, err := harness.Load(t.Context(), nil, s.Dir, nil)
	if err != nil || stored.Summary().Verdict != checker.Invalid {
		t.Fatalf("read back, got %+v, %v", stored, err)
	}
	test, err := harness.LoadTest(nil, s.Dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	if _, err := test.Definition.Locate(test.Settings); err != nil {
		t.Error(err)
	}
}
