package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/campaign"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/terminal"
	"github.com/adochaos/adochaos/internal/version"
)

func campaignCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use: "campaign [SYSTEM...]", Short: "Run many tests on all cores, and group and shrink the failures",
		Long: "Run many tests on all cores, and group and shrink the failures.\n" +
			"Under the guided strategy each seed also draws the sizes and timings that no flag fixes.\n" +
			"With -f, flags override the file, and systems pick among its tests.",
		Example: "  adochaos campaign --seeds 2000\n  adochaos campaign raft --bug commit-old-term --fail-fast --budget 60s\n" +
			"  adochaos campaign raft pbft --seeds 2000 --shard 1/4",
	}
	flags := declareCampaignFlags(cmd)
	c.jsonFlag(cmd)
	containers := containerFlags(cmd, c)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		defer containers.Close()
		if err := flags.check(); err != nil {
			return badInput(err)
		}
		var (
			state *campaign.State
			err   error
		)
		dir := flags.resume
		if dir == "" {
			if state, err = c.beginCampaign(cmd.Context(), flags, args, containers); err != nil {
				return err
			}
			dir = state.Found.Dir
		}
		release, err := campaign.Claim(dir)
		if err != nil {
			return badInput(err)
		}
		defer release()
		if state == nil {
			if state, err = c.resumeCampaign(flags, args); err != nil {
				return err
			}
		}
		if err := c.runCampaign(cmd.Context(), state, flags, containers); err != nil {
			return fmt.Errorf("%w\nWhat was done is kept: %s campaign --resume %s", err, c.catalog.Command(), harness.ShellWord(state.Found.Dir))
		}
		return c.showCampaign(state.Result())
	}
	return cmd
}

func (c *console) beginCampaign(ctx context.Context, flags *campaignFlags, systems []string, containers *harness.Containers) (*campaign.State, error) {
	flags.catalog = c.catalog
	spec, err := flags.spec(ctx, systems, containers)
	if err != nil {
		return nil, err
	}
	if flags.engine == engineSwarm {
		engine, err := containers.Engine(ctx)
		if err == nil {
			err = engine.CheckSwarm(ctx)
		}
		if err != nil {
			return nil, badInput(fmt.Errorf("--engine swarm: %w", err))
		}
	}
	state := campaign.NewState(*spec)
	if err := state.Create(flags.out); err != nil {
		return nil, err
	}
	c.notice(fmt.Sprintf("Running %s from seed %d, into %s.", phrase.Count(len(spec.Cells), "cell"), spec.Seed, state.Found.Dir))
	return state, nil
}

func (c *console) resumeCampaign(flags *campaignFlags, systems []string) (*campaign.State, error) {
	var err error
	if len(systems) > 0 {
		err = errors.New("--resume takes no system: the campaign's directory says what to run")
	}
	flags.set.Visit(func(f *pflag.Flag) {
		if !slices.Contains([]string{"resume", "budget", "jobs", "json", "node-binary"}, f.Name) {
			err = fmt.Errorf("--%s does not go with --resume: the campaign's directory says what to run", f.Name)
		}
	})
	if err != nil {
		return nil, badInput(err)
	}
	state, err := campaign.Load(flags.resume)
	if err != nil {
		return nil, badInput(err)
	}
	if flags.budget != 0 && flags.budget != state.Spec.Budget {
		if used := state.Found.WallSeconds; flags.budget.Std().Seconds() <= used {
			return nil, badInput(fmt.Errorf("--budget is the campaign's total, and it has used %s already", phrase.Seconds(used)))
		}
		state.Spec.Budget = flags.budget
	}
	if now := version.String(); state.Version != now {
		return nil, badInput(fmt.Errorf("%s was begun by version %s, and this is %s: resume it with that one, or begin a new campaign",
			flags.resume, phrase.Line(state.Version), now))
	}
	c.notice(fmt.Sprintf("Going on after %s.", phrase.Count(state.Found.Runs, "run")))
	return state, nil
}

func (c *console) runCampaign(ctx context.Context, state *campaign.State, flags *campaignFlags, containers *harness.Containers) error {
	opts := c.campaignOptions(state, flags.jobs, containers)
	if flags.engine != engineSwarm {
		return state.Run(ctx, opts)
	}
	engine, err := containers.Engine(ctx)
	if err != nil {
		return err
	}
	return state.RunOnSwarm(ctx, campaign.Swarm{RunJob: engine.RunJob, Image: flags.image, Notice: c.notice}, opts)
}

func (c *console) campaignOptions(state *campaign.State, jobs int, containers *harness.Containers) campaign.Options {
	return campaign.Options{
		Jobs: jobs, NodeBinary: containers.NodeBinary, Catalog: c.catalog,
		Found: func(k *results.Kind) {
			c.notice(fmt.Sprintf("Found in %s, at seed %d: %s", phrase.Line(k.Cell), k.Seeds[0], k.Title()))
		},
		Progress: func(so *results.Campaign) {
			c.progress(func() string {
				elapsed := (time.Duration(so.WallSeconds) * time.Second).String()
				if budget := state.Spec.Budget; budget > 0 {
					elapsed += " of " + budget.String()
				}
				return elapsed + ": " + so.Describe()
			})
		},
	}
}

// showCampaign prints a campaign and makes its verdict the exit code.
func (c *console) showCampaign(result *results.Campaign) error {
	c.code = verdictCode(result.Verdict)
	return show(c, result, func(o terminal.Options) error { return terminal.Campaign(os.Stdout, result, o) })
}
