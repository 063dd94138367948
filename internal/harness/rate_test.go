package harness

import (
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
)

func TestRateZeroIsNoLimitAndIsStoredAsThat(t *testing.T) {
	ops := func(test *Test) (int, string) {
		s, err := new(Runner).Run(t.Context(), test, RunOptions{Out: t.TempDir()})
		if err != nil || s.Verdict != checker.Valid {
			t.Fatalf("got %+v, %v", s, err)
		}
		return s.Ops.OK, s.Dir
	}
	const test = "nemesis=none nodes=3 concurrency=3 time-limit=2s"
	usual, _ := ops(mustTest(t, test, false, 1))
	unlimited, dir := ops(mustTest(t, test+" rate=0", false, 1))
	stored, err := LoadTest(nil, dir)
	if err != nil {
		t.Fatal(err)
	}
	if again, _ := ops(stored); unlimited < 2*usual || again != unlimited || !stored.Rate.Unlimited() {
		t.Errorf("%d operations as usual, %d with no limit and %d in its replay", usual, unlimited, again)
	}
}
