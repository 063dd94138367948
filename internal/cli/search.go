package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/shrink"
	"github.com/adochaos/adochaos/internal/harness/testfile"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/terminal"
	"github.com/adochaos/adochaos/internal/systems"
)

// defaultSeeds are few enough for every run of "go test".
const defaultSeeds = 200

// SearchOptions describe a small campaign that stays in this process, as "go test" needs.
type SearchOptions struct {
	Catalog *systems.Catalog
	// Flags are those of run, and --seeds.
	Flags []string
	// Replay, if set, is a run directory whose test is run in place of the seeds.
	Replay string
	// Dispatched says that this program can run inside containers.
	Dispatched bool
	Notice     func(string)
}

// Found is what a Search came to.
type Found struct {
	Runs int
	// Summary is the first invalid run or else the first unknown one, and Text says what it
	// came to. It is nil if all were valid.
	Summary *results.Summary
	Text    string
	// NoDocker is why Docker, which the search needed, cannot be used.
	NoDocker error
}

type search struct {
	SearchOptions
	Found
	flags  planFlags
	seeds  uint64
	out    string
	runner harness.Runner
	// replayed is the test that is stored in Replay.
	replayed *harness.Test
}

// Search runs seeds until one is invalid, and shrinks that.
func Search(ctx context.Context, opts SearchOptions) (Found, error) {
	s := &search{SearchOptions: opts, runner: harness.Runner{Containers: &harness.Containers{Notice: opts.Notice}}}
	defer s.runner.Containers.Close()
	if err := s.run(ctx); err != nil || s.Summary == nil {
		return s.Found, err
	}
	var text strings.Builder
	err := terminal.Summary(&text, s.Summary, terminal.Options{})
	s.Text = text.String()
	return s.Found, err
}

func (s *search) run(ctx context.Context) error {
	t, err := s.parse()
	if err != nil {
		return err
	}
	recipe, err := s.prepare(ctx, t)
	if err != nil {
		return s.flags.blame(err, t)
	}
	if recipe.Usual().Backend == harness.Docker {
		s.seeds = cmp.Or(s.seeds, 1)
	}
	for i := range cmp.Or(s.seeds, defaultSeeds) {
		if err := s.try(ctx, recipe.Test(s.flags.seed+i)); err != nil || s.Summary != nil && s.Summary.Verdict == checker.Invalid {
			return err
		}
	}
	return nil
}

func (s *search) parse() (*testfile.Test, error) {
	cmd := &cobra.Command{}
	s.flags.declare(cmd, harness.Sim)
	set := cmd.Flags()
	set.Uint64Var(&s.flags.seed, "seed", 1, "")
	set.Uint64Var(&s.seeds, "seeds", 0, "")
	set.StringVar(&s.runner.Containers.NodeBinary, "node-binary", "", "")
	outFlag(cmd, &s.out)
	switch err := set.Parse(s.Flags); {
	case err != nil:
		return nil, flagError(cmd, err)
	case set.NArg() > 0:
		return nil, fmt.Errorf("%q is no flag: write each as a string of its own, like \"--nodes=5\"", set.Arg(0))
	case set.Changed("seeds") && s.seeds == 0:
		return nil, errors.New("--seeds: a search needs at least 1")
	}
	if err := refuseEmptyPaths(cmd, nil); err != nil {
		return nil, err
	}
	if s.Replay != "" {
		stored, err := loadTest(s.Notice, s.Catalog, s.Replay)
		if err != nil {
			return nil, err
		}
		s.flags, s.seeds, s.replayed = planFlags{seed: stored.Seed}, 1, stored
		return &testfile.Test{Plan: stored.On("")}, nil
	}
	file, err := s.flags.read(s.Catalog)
	if err != nil {
		return nil, err
	}
	t := &file.Tests[0]
	s.flags.seed, t.Plan.Explore = s.flags.chooseSeed(set, file, 1), true
	return t, s.flags.apply(&t.Plan)
}

// prepare prefers the simulator, where the system can run there.
func (s *search) prepare(ctx context.Context, t *testfile.Test) (*harness.Recipe, error) {
	t.Plan.Backend = cmp.Or(t.Plan.Backend, t.Plan.SearchBackend())
	if recipe, err := t.Plan.Compile(); err != nil || t.Plan.Backend == harness.Sim {
		return recipe, err
	}
	if !s.Dispatched {
		return nil, errors.New("a test in Docker needs a TestMain that first calls adochaos.Dispatch with its system")
	}
	recipe, err := s.runner.Containers.Prepare(ctx, &t.Plan)
	if err != nil {
		_, s.NoDocker = s.runner.Containers.Engine(ctx)
	}
	return recipe, err
}

// try runs a test, and stores it if it is worse than all before it.
func (s *search) try(ctx context.Context, t *harness.Test) error {
	stored := harness.RunOptions{Out: cmp.Or(s.out, ".")}
	var opts harness.RunOptions
	if t.Backend != harness.Sim || s.Replay != "" {
		opts = stored
	}
	summary, err := s.runner.Run(ctx, t, opts)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	if s.Runs++; s.replayed != nil {
		noteChangedVerdict(s.Notice, s.Replay, s.replayed, summary)
	}
	if summary.Verdict == checker.Valid || summary.Verdict == checker.Unknown && s.Summary != nil {
		return os.RemoveAll(summary.Dir)
	}
	if s.Summary = summary; summary.Dir != "" {
		return nil
	}
	if summary.Verdict == checker.Invalid && !s.runner.Spoiled() {
		small, err := shrink.Shrink(ctx, t, shrink.Options{Runner: &s.runner})
		if err != nil && !errors.Is(err, shrink.ErrNoFailure) {
			return err
		}
		t = cmp.Or(small, t)
	}
	again, err := s.runner.Run(ctx, t, stored)
	if err != nil {
		return err
	}
	if again.Verdict == summary.Verdict {
		s.Summary = again
		return nil
	}
	// The failure stands, although there is no record of it.
	summary.Reasons = append(summary.Reasons, fmt.Sprintf("seed %d went differently when it was run again, so the protocol is not deterministic", summary.Seed))
	return os.RemoveAll(again.Dir)
}
