// Package outsidetest runs programs that are not ours in containers, for tests.
package outsidetest

import (
	"os"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/images"
	"github.com/adochaos/adochaos/internal/needs"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/systems"
)

// Main is the TestMain of a package that tests the catalog's systems in containers.
func Main(m *testing.M, catalog *systems.Catalog) {
	images.Dispatch(catalog.Build)
	images.DispatchProgram(catalog.Main)
	os.Exit(dockertest.Run(m))
}

// Need ends a test on a machine that lacks Docker or one of the programs.
func Need(t testing.TB, programs ...string) {
	t.Helper()
	dockertest.Engine(t)
	for _, name := range programs {
		needs.Program(t, name)
	}
}

// Run runs and stores seed 1 of a plan, once it has set fields such as "nodes=3 rate=0".
func Run(t testing.TB, plan harness.Plan, fields string) (*results.Summary, error) {
	t.Helper()
	for word := range strings.FieldsSeq(fields) {
		field, text, _ := strings.Cut(word, "=")
		if err := plan.Set(harness.Field(field), text); err != nil {
			t.Fatal(err)
		}
	}
	containers := &harness.Containers{Notice: func(line string) { t.Log(line) }}
	defer containers.Close()
	recipe, err := containers.Prepare(t.Context(), &plan)
	if err != nil {
		return nil, err
	}
	return (&harness.Runner{Containers: containers}).Run(t.Context(), recipe.Test(1), harness.RunOptions{Out: t.TempDir()})
}
