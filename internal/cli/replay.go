package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/phrase"
	"github.com/adochaos/adochaos/internal/version"
)

func replayCommand(c *console) *cobra.Command {
	var backend, out string
	cmd := &cobra.Command{
		Use: "replay RUN_DIR", Short: "Run a stored test again", Args: arguments(1, 1),
		Example: "  adochaos replay results/runs/20260101-120000-raft-7\n  adochaos replay results/runs/20260101-120000-raft-7 --backend docker",
		Long: "Run a stored test again, into a new directory. A simulated run repeats exactly.\n" +
			"In containers the faults and operations are the same, and their timing is as it comes.",
	}
	cmd.Flags().StringVar(&backend, "backend", "", "docker or sim (default: the run's own)")
	outFlag(cmd, &out)
	c.jsonFlag(cmd)
	containers := containerFlags(cmd, c)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		defer containers.Close()
		stored, err := c.loadTest(args[0])
		if err != nil {
			return err
		}
		plan := stored.On(harness.Backend(backend))
		recipe, err := containers.Prepare(cmd.Context(), &plan)
		if err != nil {
			return blameFlag(err)
		}
		summary, err := c.perform(cmd.Context(), containers, recipe.Test(stored.Seed), out)
		if err != nil {
			return err
		}
		if before, err := results.LoadSummary(args[0]); err == nil && before.Verdict != summary.Verdict {
			c.notice(fmt.Sprintf("The stored run was %v, and this one is %v.", before.Verdict, summary.Verdict))
		}
		return c.showRun(summary)
	}
	return cmd
}

// loadTest reads a run's test, and warns if this build may not repeat it.
func (c *console) loadTest(dir string) (*harness.Test, error) {
	t, err := harness.LoadTest(c.catalog, dir)
	if err != nil {
		return nil, badInput(err)
	}
	if now := version.String(); t.Version != now {
		c.warn([]string{fmt.Sprintf("the run was made by version %s and this is %s, so it may go differently", phrase.Line(t.Version), now)})
	}
	return t, nil
}
