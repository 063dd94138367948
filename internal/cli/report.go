package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/campaign"
	"github.com/adochaos/adochaos/internal/results"
)

func reportCommand(c *console) *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use: "report DIR...", Short: "Write the reports of runs and campaigns again, or merge shards", Args: arguments(1, -1),
		Example: "  adochaos report results/runs/20260101-120000-raft-7\n  adochaos report shard-1 shard-2 --out merged",
		Long: "Judge stored runs afresh and write their results and reports again.\n" +
			"The shards of one campaign are merged into a new directory. The exit code is that of the worst verdict.",
	}
	outFlag(cmd, &out)
	c.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, dirs []string) error {
		states := make([]*campaign.State, len(dirs))
		for i, dir := range dirs {
			var err error
			if results.IsCampaign(dir) {
				states[i], err = campaign.Load(dir)
			} else {
				_, err = results.LoadTest(dir)
			}
			if err != nil {
				return badInput(err)
			}
		}
		if slices.ContainsFunc(states, isShard) {
			if i := slices.Index(states, nil); i >= 0 {
				return badInput(fmt.Errorf("%s is not a shard, and cannot be merged", dirs[i]))
			}
			return c.merge(out, states)
		}
		if len(dirs) > 1 && c.json {
			return badInput(errors.New("--json prints one object: give one directory, or the shards of one campaign"))
		}
		worst := checker.Valid
		for _, dir := range dirs {
			verdict, err := c.rewrite(cmd.Context(), dir)
			if err != nil {
				return err
			}
			worst = worst.Worse(verdict)
		}
		c.code = verdictCode(worst)
		return nil
	}
	return cmd
}

func isShard(s *campaign.State) bool { return s != nil && s.Spec.Shard.Of > 0 }

func (c *console) merge(out string, shards []*campaign.State) error {
	if err := campaign.CheckShards(shards); err != nil {
		return badInput(err)
	}
	whole, err := campaign.Merge(out, shards)
	if err != nil {
		return err
	}
	return c.showCampaign(whole.Result())
}

// rewrite takes a run, or a campaign with its kept runs.
func (c *console) rewrite(ctx context.Context, dir string) (checker.Verdict, error) {
	if !results.IsCampaign(dir) {
		summary, err := c.rewriteRun(ctx, dir)
		if err != nil {
			return checker.Unknown, err
		}
		return summary.Verdict, c.showRun(summary)
	}
	release, err := campaign.Claim(dir)
	if err != nil {
		return checker.Unknown, badInput(err)
	}
	defer release()
	state, err := campaign.Load(dir)
	if err != nil {
		return checker.Unknown, badInput(err)
	}
	for _, run := range state.Runs() {
		if _, err := os.Stat(run); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if _, err := c.rewriteRun(ctx, run); err != nil {
			c.warn([]string{err.Error()})
		}
	}
	if err := state.Save(); err != nil {
		return checker.Unknown, err
	}
	result := state.Result()
	return result.Verdict, c.showCampaign(result)
}

func (c *console) rewriteRun(ctx context.Context, dir string) (*results.Summary, error) {
	if results.UnderWay(dir) {
		return nil, badInput(fmt.Errorf("%s is still running, and will write its own report: %s check judges what there is so far", dir, c.catalog.Command()))
	}
	stored, err := harness.Load(ctx, c.catalog, dir, nil)
	if err != nil {
		return nil, badInput(err)
	}
	if stored.Damaged() {
		c.warn(stored.Warnings())
		return nil, badInput(fmt.Errorf("%s has lost records since it was judged, so it is left as it was: %s check judges what remains", dir, c.catalog.Command()))
	}
	if err := ctx.Err(); err != nil {
		return nil, fmt.Errorf("%s is left as it was: %w", dir, err)
	}
	err = stored.Write(ctx)
	c.warn(stored.Warnings())
	return stored.Summary(), err
}
