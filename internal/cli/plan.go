package cli

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/testfile"
	"github.com/adochaos/adochaos/internal/systems"
)

// defaultOut is where run and campaign directories go.
const defaultOut = "results/runs"

// planFlags are the flags that describe a test. They keep their text, which the
// harness reads exactly as it reads a test file's.
type planFlags struct {
	given []assignment
	seed  uint64
	file  string
}

type assignment struct {
	field harness.Field
	text  string
}

// fieldFlag is a pflag.Value.
type fieldFlag struct {
	flags *planFlags
	field harness.Field
	kind  string
}

func (f fieldFlag) String() string { return "" }
func (f fieldFlag) Type() string   { return f.kind }

func (f fieldFlag) Set(text string) error {
	f.flags.given = append(f.flags.given, assignment{f.field, text})
	return nil
}

func (p *planFlags) declare(cmd *cobra.Command, backend harness.Backend) {
	flag := func(field harness.Field, kind, help string) {
		cmd.Flags().Var(fieldFlag{p, field, kind}, string(field), help)
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVarP(&p.file, "file", "f", "", "a YAML `FILE` with the flags' names as keys, which the flags override")
	flag(harness.FieldBackend, "NAME", fmt.Sprintf("docker, sim, or auto for Docker if it answers (default %s)", backend))
	flag(harness.FieldNodes, "N", "the size of the cluster (default: the system's)")
	flag(harness.FieldWorkload, "NAME", "what clients do (default: the system's first)")
	flag(harness.FieldNemesis, "LIST", "what goes wrong: names with commas between, all or none (default all)")
	flag(harness.FieldTimeLimit, "TIME", fmt.Sprintf("how long to drive the cluster (default %v)", harness.DefaultTimeLimit))
	flag(harness.FieldConcurrency, "N", fmt.Sprintf("the number of clients (default %d)", harness.DefaultConcurrency))
	flag(harness.FieldRate, "N", fmt.Sprintf("operations a second, of all clients together; 0 is no limit (default %d)", harness.DefaultRate))
	flag(harness.FieldBug, "NAME", "plant a bug: see list bugs")
	flag(harness.FieldSet, "KEY=VALUE", "set an option, as often as needed: see list systems")
	flag(harness.FieldChecks, "LIST", "the checks to run (default all)")
	flag(harness.FieldStrategy, "NAME", "how faults are chosen: guided or random (default guided)")
	flag(harness.FieldEnding, "NAME", "heal all nodes, or just one quorum (default: drawn from the seed)")
}

// read returns the file's one test, which is blank if there is no file.
func (p *planFlags) read(catalog *systems.Catalog) (*testfile.File, error) {
	if p.file != "" {
		return testfile.ReadTest(catalog, p.file)
	}
	file := &testfile.File{Tests: make([]testfile.Test, 1)}
	file.Tests[0].Plan.Catalog = catalog
	return file, nil
}

// apply lets the flags override what plan holds.
func (p *planFlags) apply(plan *harness.Plan) error {
	for _, a := range p.given {
		if err := plan.Set(a.field, a.text); err != nil {
			return blameFlag(err)
		}
	}
	return nil
}

// chooseSeed prefers the flag to the file.
func (p *planFlags) chooseSeed(set *pflag.FlagSet, file *testfile.File, fallback uint64) uint64 {
	switch {
	case set.Changed("seed"):
		return p.seed
	case file.Seed != nil:
		return *file.Seed
	default:
		return fallback
	}
}

// blame names the flag, or the line of the file, that an error in a test is about.
func (p *planFlags) blame(err error, t *testfile.Test) error {
	e, ok := errors.AsType[*harness.FieldError](err)
	if ok && p.file != "" && !slices.ContainsFunc(p.given, func(a assignment) bool {
		return a.field == e.Field && (e.Key == "" || strings.HasPrefix(a.text, e.Key+"="))
	}) {
		return t.Blame(err)
	}
	return blameFlag(err)
}

func blameFlag(err error) error {
	if e, ok := errors.AsType[*harness.FieldError](err); ok {
		if e.Field == harness.FieldSystem {
			return badInput(e.Err)
		}
		return badInput(fmt.Errorf("--%s: %w", e.Field, e.Err))
	}
	return err
}

// freshSeed is short enough to type.
func freshSeed() uint64 { return 1 + rand.Uint64N(1e9) }

func containerFlags(cmd *cobra.Command, c *console) *harness.Containers {
	containers := &harness.Containers{Notice: c.notice}
	cmd.Flags().StringVar(&containers.NodeBinary, "node-binary", "", "a Linux build of adochaos for the containers, where this one cannot run in them")
	return containers
}
