package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/campaign"
	"github.com/adochaos/adochaos/internal/harness/testfile"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
	"github.com/adochaos/adochaos/internal/systems"
)

// defaultBudget ends a campaign that nothing else would.
const defaultBudget = settings.Duration(time.Minute)

// The engines that can run a campaign.
const (
	engineLocal = "local"
	engineSwarm = "swarm"
)

type campaignFlags struct {
	catalog *systems.Catalog
	planFlags
	set                        *pflag.FlagSet
	seeds                      uint64
	budget                     settings.Duration
	jobs, keep                 int
	failFast                   bool
	shard                      campaign.Shard
	engine, image, resume, out string
}

func declareCampaignFlags(cmd *cobra.Command) *campaignFlags {
	f := &campaignFlags{set: cmd.Flags()}
	f.set.Uint64Var(&f.seeds, "seeds", 0, "run `N` seeds of each cell, counting from --seed")
	f.set.Uint64Var(&f.seed, "seed", 0, "the first seed (default 1 with --seeds, and else a new one)")
	f.set.Func("budget", fmt.Sprintf("begin no run after this `TIME` (default %v without --seeds)", defaultBudget), func(text string) (err error) {
		f.budget, err = harness.ParseLength(text)
		return err
	})
	f.set.IntVar(&f.jobs, "jobs", 0, "run `N` tests at a time, or on a swarm N shards (default: one for each core)")
	f.set.BoolVar(&f.failFast, "fail-fast", false, "stop at the first invalid run")
	f.set.IntVar(&f.keep, "keep", campaign.DefaultKeep, "keep `N` directories of failures, and the first of each kind regardless")
	f.set.Func("shard", "run only part `I/N` of the seeds", func(text string) (err error) {
		f.shard, err = campaign.ParseShard(text)
		return err
	})
	f.set.StringVar(&f.engine, "engine", engineLocal, "local, or swarm to run the simulated cells as a Docker Swarm job")
	f.set.StringVar(&f.image, "image", "", "for a swarm of several hosts: an image of this version that they can all pull")
	f.set.StringVar(&f.resume, "resume", "", "go on with the campaign in `DIR`")
	f.declare(cmd, harness.Sim)
	outFlag(cmd, &f.out)
	return f
}

func (f *campaignFlags) check() error {
	switch {
	case f.set.Changed("seeds") && f.seeds == 0:
		return errors.New("--seeds: a campaign needs at least 1")
	case f.set.Changed("jobs") && (f.jobs < 1 || f.jobs > testfile.MaxJobs):
		return fmt.Errorf("--jobs: %d is not from 1 to %d", f.jobs, testfile.MaxJobs)
	case f.keep < 0:
		return errors.New("--keep cannot be negative")
	case f.engine != engineLocal && f.engine != engineSwarm:
		return fmt.Errorf("--engine: %w", spelling.Unknown("engine", f.engine, []string{engineLocal, engineSwarm}))
	case f.image != "" && f.engine != engineSwarm:
		return errors.New("--image is for --engine swarm")
	case f.shard.Of > 0 && f.engine == engineSwarm:
		return errors.New("--shard does not go with --engine swarm, which makes its own shards")
	}
	return nil
}

// spec puts the flags on top of the file, and checks every cell.
func (f *campaignFlags) spec(ctx context.Context, named []string, containers *harness.Containers) (*campaign.Spec, error) {
	file, err := f.tests(named)
	if err != nil {
		return nil, badInput(err)
	}
	spec := &campaign.Spec{Budget: cmp.Or(f.budget, file.Budget), FailFast: file.FailFast, Keep: f.keep, Shard: f.shard}
	if f.set.Changed("fail-fast") {
		spec.FailFast = f.failFast
	}
	if file.Keep != nil && !f.set.Changed("keep") {
		spec.Keep = *file.Keep
	}
	f.jobs = cmp.Or(f.jobs, file.Jobs)
	// Every mistake is found before Docker is asked anything.
	for i := range file.Tests {
		t := &file.Tests[i]
		t.Plan.Catalog, t.Plan.System = f.catalog, f.catalog.Name(t.Plan.System)
		t.Plan.Explore, t.Plan.Backend = true, cmp.Or(t.Plan.Backend, t.Plan.SearchBackend())
		if err := f.apply(&t.Plan); err != nil {
			return nil, err
		}
		recipe, err := t.Plan.Compile()
		if err == nil {
			err = t.CheckExpect(recipe.Usual().Checks)
		}
		if err != nil {
			return nil, f.blame(err, t)
		}
	}
	counted, anyCounted := true, false
	for _, t := range file.Tests {
		if _, err := containers.Prepare(ctx, &t.Plan); err != nil {
			return nil, f.blame(err, &t)
		}
		cell := campaign.Cell{Name: t.Name, Plan: t.Plan, Seeds: cmp.Or(f.seeds, t.Seeds), ExpectInvalid: t.ExpectInvalid, ExpectChecks: t.ExpectChecks}
		counted, anyCounted = counted && cell.Seeds > 0, anyCounted || cell.Seeds > 0
		spec.Add(cell)
	}
	if !counted {
		spec.Budget = cmp.Or(spec.Budget, defaultBudget)
	}
	fallback := freshSeed()
	// Shards that split a number of seeds must count them from the same one.
	if counted || anyCounted && f.shard.Of > 0 {
		fallback = 1
	}
	spec.Seed = f.chooseSeed(f.set, file, fallback)
	return spec, nil
}

// tests returns the file's tests of the named systems or, with no file, one for each.
func (f *campaignFlags) tests(named []string) (*testfile.File, error) {
	if f.file == "" {
		file := &testfile.File{Tests: make([]testfile.Test, max(len(named), 1))}
		for i, name := range named {
			if _, err := f.catalog.Lookup(name); err != nil {
				return nil, err
			}
			file.Tests[i].Plan.System = name
		}
		return file, nil
	}
	file, err := testfile.ReadCampaign(f.catalog, f.file)
	if err != nil || len(named) == 0 {
		return file, err
	}
	system := func(t testfile.Test) string { return f.catalog.Name(t.Plan.System) }
	for _, name := range named {
		if !slices.ContainsFunc(file.Tests, func(t testfile.Test) bool { return system(t) == name }) {
			// A file may define a system that the catalog lacks, so the spelling is checked last.
			_, unknown := f.catalog.Lookup(name)
			return nil, cmp.Or(unknown, fmt.Errorf("%s has no test of %s", f.file, name))
		}
	}
	file.Tests = slices.DeleteFunc(file.Tests, func(t testfile.Test) bool { return !slices.Contains(named, system(t)) })
	return file, nil
}
