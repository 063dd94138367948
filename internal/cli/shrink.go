package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/shrink"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

func shrinkCommand(c *console) *cobra.Command {
	var (
		out    string
		effort int
	)
	cmd := &cobra.Command{
		Use: "shrink RUN_DIR", Short: "Make a failure small, and store it as a run of its own", Args: arguments(1, 1),
		Example: "  adochaos shrink results/runs/20260101-120000-raft-7",
		Long: "Remove faults, operations, clients and time from an invalid run while the same rule still breaks.\n" +
			"A run from containers is shrunk in the simulator, if it fails there too.",
	}
	cmd.Flags().IntVar(&effort, "effort", 4*shrink.DefaultEffort, "how hard to try, in about seconds of one core")
	cmd.Flags().StringVar(&out, "out", "", "the folder in which to make the result's directory (default: beside the run)")
	c.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if effort < 1 || effort > 1e6 {
			return badInput(fmt.Errorf("--effort: %d is not from 1 to 1000000", effort))
		}
		dir, err := filepath.Abs(args[0])
		if err != nil {
			return err
		}
		harness.TuneForSearch()
		small, err := c.shrink(cmd.Context(), args[0], effort)
		if err != nil {
			return err
		}
		summary, err := new(harness.Runner).Run(context.WithoutCancel(cmd.Context()), small, harness.RunOptions{
			Out: cmp.Or(out, filepath.Join(args[0], "..")), Name: filepath.Base(dir) + "-shrunk",
		})
		if err != nil {
			return err
		}
		return c.showRun(summary)
	}
	return cmd
}

func (c *console) shrink(ctx context.Context, dir string, effort int) (*harness.Test, error) {
	t, err := loadTest(c.notice, c.catalog, dir)
	if err != nil {
		return nil, err
	}
	opts := shrink.Options{Runner: &harness.Runner{}, Effort: effort, Progress: func(s *results.Summary) {
		c.progress(func() string { return "down to " + describeSize(s) })
	}}
	if stored, err := results.LoadSummary(dir); err == nil && len(stored.Checks) > 0 {
		if stored.Verdict != checker.Invalid {
			return nil, badInput(fmt.Errorf("%s is %v, so there is nothing to shrink", dir, stored.Verdict))
		}
		first := stored.Findings()[0]
		opts.Check, opts.Rule = first.Check, first.Rule
		c.notice(fmt.Sprintf("Shrinking %s, and keeping %s.", describeSize(stored), first.Title()))
	}
	small, err := shrink.Shrink(ctx, t, opts)
	if errors.Is(err, shrink.ErrNoFailure) {
		err = badInput(fmt.Errorf("%s: %w", dir, err))
	}
	return small, err
}

func describeSize(s *results.Summary) string {
	return phrase.Count(s.FaultCount(), "fault") + " and " + phrase.Count(s.Ops.Total(), "operation")
}
