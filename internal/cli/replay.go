package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
	"github.com/adochaos/adochaos/internal/version"
)

func replayCommand(c *console) *cobra.Command {
	var backend, out string
	cmd := &cobra.Command{
		Use: "replay RUN_DIR", Short: "Run a stored test again", Args: arguments(1, 1),
		Example: "  adochaos replay results/runs/20260101-120000-raft-7\n  adochaos replay results/runs/20260101-120000-raft-7 --backend docker",
		Long: "Run a stored test again, into a new directory. A simulated run repeats exactly, in the version that made it.\n" +
			"In containers the faults and operations are the same, and their timing is as it comes.",
	}
	cmd.Flags().StringVar(&backend, "backend", "", "docker or sim (default: the run's own)")
	outFlag(cmd, &out)
	c.jsonFlag(cmd)
	containers := containerFlags(cmd, c)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		defer containers.Close()
		stored, err := loadTest(c.notice, c.catalog, args[0])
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
		noteChangedVerdict(c.notice, args[0], stored, summary)
		return c.showRun(summary)
	}
	return cmd
}

// loadTest reads a run's test, and warns if this build may not repeat it.
func loadTest(notice func(string), catalog *systems.Catalog, dir string) (*harness.Test, error) {
	t, err := harness.LoadTest(catalog, dir)
	if err != nil {
		return nil, badInput(err)
	}
	if now := version.String(); t.Version != now {
		notice(fmt.Sprintf("Warning: the run was made by version %s and this is %s, so it may go differently", phrase.Line(t.Version), now))
	}
	return t, nil
}

// noteChangedVerdict keeps a replay that has merely missed a failure from being taken for a fix.
func noteChangedVerdict(notice func(string), dir string, stored *harness.Test, replayed *results.Summary) {
	before, err := results.LoadSummary(dir)
	if err != nil || before.Verdict == replayed.Verdict {
		return
	}
	line := fmt.Sprintf("The stored run was %v, and this one is %v.", before.Verdict, replayed.Verdict)
	switch {
	case before.Verdict != checker.Invalid:
	case stored.Backend != harness.Sim || replayed.Backend != string(harness.Sim):
		line += " That alone proves no fix, since timing in containers is as it comes."
	case stored.Version != version.String():
		line += " That alone proves no fix, since another version may play the same seed differently: search again."
	}
	notice(line)
}
