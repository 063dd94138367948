package cli

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

func runCommand(c *console) *cobra.Command {
	var (
		flags planFlags
		out   string
	)
	cmd := &cobra.Command{
		Use: "run [SYSTEM]", Short: "Run one test, check it and write its report", Args: arguments(0, 1),
		Example: "  adochaos run\n  adochaos run raft --backend sim --bug local-read --nemesis partition",
	}
	flags.declare(cmd, harness.Auto)
	cmd.Flags().Uint64Var(&flags.seed, "seed", 0, "decides the faults, the operations and, in the simulator, all else (default: a new one)")
	outFlag(cmd, &out)
	c.jsonFlag(cmd)
	containers := containerFlags(cmd, c)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		defer containers.Close()
		file, err := flags.read(c.catalog)
		if err != nil {
			return badInput(err)
		}
		if len(args) > 0 {
			flags.given = append(flags.given, assignment{harness.FieldSystem, args[0]})
		}
		t := &file.Tests[0]
		if err := flags.apply(&t.Plan); err != nil {
			return err
		}
		recipe, err := containers.Prepare(cmd.Context(), &t.Plan)
		if err != nil {
			return flags.blame(err, t)
		}
		summary, err := c.perform(cmd.Context(), containers, recipe.Test(flags.chooseSeed(cmd.Flags(), file, freshSeed())), out)
		if err != nil {
			return err
		}
		return c.showRun(summary)
	}
	return cmd
}

func outFlag(cmd *cobra.Command, out *string) {
	cmd.Flags().StringVar(out, "out", defaultOut, "the folder in which to make the result's directory")
}

// perform runs and stores a test, with progress. A failure to clean up is only a
// warning, because the verdict stands.
func (c *console) perform(ctx context.Context, containers *harness.Containers, t *harness.Test, out string) (*results.Summary, error) {
	place := map[harness.Backend]string{harness.Docker: "in Docker", harness.Sim: "in the simulator"}[t.Backend]
	c.notice(fmt.Sprintf("Testing %s on %s %s for %v, with seed %d.", t.System, phrase.Count(t.Nodes, "node"), place, t.TimeLimit, t.Seed))
	runner := harness.Runner{Containers: containers}
	summary, err := runner.Run(ctx, t, harness.RunOptions{
		Out:      cmp.Or(out, "."),
		Progress: func(s harness.Status) { c.progress(func() string { return describeStatus(s, t) }) },
	})
	if summary != nil && err != nil {
		c.warn([]string{fmt.Sprintf("%v: %s clean removes what is left", err, c.catalog.Command())})
		return summary, nil
	}
	return summary, err
}

func describeStatus(s harness.Status, t *harness.Test) string {
	var doing string
	switch s.Phase {
	case harness.Starting:
		return "starting the cluster"
	case harness.Driving:
		doing = fmt.Sprintf("%v of %v", s.Elapsed.Truncate(time.Second), t.TimeLimit)
	case harness.Healing:
		doing = "healing"
	default:
		doing = "stopping"
	}
	line := fmt.Sprintf("%s: %d ok, %d fail, %d info, %s", doing, s.Ops.OK, s.Ops.Fail, s.Ops.Info, phrase.Count(s.Faults, "fault"))
	if s.Broken {
		line += ", a violation found"
	}
	return line
}
