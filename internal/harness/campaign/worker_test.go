package campaign

import (
	"context"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
)

// lateInterrupt ends when it has been asked so many times.
type lateInterrupt struct {
	context.Context
	left int
}

func (c *lateInterrupt) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestASimulatedRunCountsWholeOrNotAtAll(t *testing.T) {
	j := &job{Plan: cell("overlapping-reconfig", 0).Plan}
	j.Plan.Checks = []checker.Name{checker.ADO}
	recipe, err := j.Plan.Compile()
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(100) {
		const plenty = 1 << 30
		ctx := &lateInterrupt{t.Context(), plenty}
		if s, _ := j.judge(ctx, &harness.Runner{}, recipe.Test(seed)); s.Verdict != checker.Invalid {
			continue
		}
		// The interrupt comes two questions before the end.
		ctx.left = plenty - ctx.left - 2
		if s, err := j.judge(ctx, &harness.Runner{}, recipe.Test(seed)); s != nil || err != nil {
			t.Errorf("seed %d was cut short and gave %+v, %v", seed, s, err)
		}
		return
	}
	t.Fatal("no seed fails")
}
