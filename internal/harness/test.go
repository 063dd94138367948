// Package harness runs one test: it sets up a cluster, drives it under faults, heals
// it, checks what happened and stores it all. The same code serves both backends,
// which differ only in their loop's clock and in their Cluster.
//
// A Plan is what the user asked for, with blanks. A seed fills the blanks and gives a
// Test, which leaves nothing open: in the simulator it decides the run, byte for byte.
package harness

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters/sim"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/systems"
	"github.com/adochaos/adochaos/internal/workloads"
)

// Backend is where nodes run.
type Backend string

// The backends. Auto stands for Docker if it answers, and else for Sim.
const (
	Auto   Backend = "auto"
	Docker Backend = "docker"
	Sim    Backend = "sim"
)

// Test is test.json.
type Test struct {
	// Catalog is where System is looked up.
	Catalog *systems.Catalog `json:"-"`

	Format int `json:"format"`
	// Version is the build that made the test.
	Version string `json:"version"`
	System  string `json:"system"`
	// Definition, if there is one, is the system, which is then in no catalog.
	Definition *outside.Definition `json:"definition,omitempty"`
	Bug        string              `json:"bug,omitempty"`
	Backend    Backend             `json:"backend"`
	Workload   workloads.Name      `json:"workload"`
	Seed       uint64              `json:"seed"`
	Nodes      int                 `json:"nodes"`
	// Byzantine holds the nodes that take orders from the nemesis, for the whole run.
	Byzantine   node.Set          `json:"byzantine,omitempty"`
	Concurrency int               `json:"concurrency"`
	Rate        Rate              `json:"rate,omitempty"`
	TimeLimit   settings.Duration `json:"time_limit"`
	Settings    settings.Values   `json:"settings"`
	Checks      []checker.Name    `json:"checks"`
	// Nemeses are those that the Strategy was allowed when it drew the Schedule.
	Nemeses  []nemesis.Name   `json:"nemeses"`
	Strategy nemesis.Strategy `json:"strategy"`
	Ending   nemesis.Ending   `json:"ending"`
	Schedule nemesis.Schedule `json:"schedule"`
	// Untraced is played in place of a guided Schedule until the first trace event.
	Untraced nemesis.Schedule `json:"untraced_schedule,omitempty"`
	// Script, if there is one, replaces the workload's draws.
	Script []workloads.Step `json:"script,omitzero"`
	// Steady takes the noise out of the simulator's network and disks.
	Steady bool `json:"steady,omitempty"`
}

// Clone returns a copy that shares no memory with t.
func (t *Test) Clone() *Test {
	c := *t
	c.Settings, c.Checks, c.Nemeses = maps.Clone(t.Settings), slices.Clone(t.Checks), slices.Clone(t.Nemeses)
	c.Schedule, c.Script = t.Schedule.Clone(), slices.Clone(t.Script)
	return &c
}

// On returns the plan of running t on another backend or, if that is empty, on its own.
func (t *Test) On(backend Backend) Plan {
	p := Plan{Test: *t.Clone()}
	if p.Backend = cmp.Or(backend, t.Backend); p.Backend != Sim {
		p.Steady = false
		for _, o := range sim.Settings() {
			delete(p.Settings, o.Name)
		}
	}
	return p
}

// Spec returns what the nodes are told.
func (t *Test) Spec() node.Spec {
	return node.Spec{System: t.System, Members: node.First(t.Nodes), Settings: t.Settings, Bug: t.Bug, Seed: t.Seed, Byzantine: t.Byzantine}
}

// LoadTest reads the test of a run directory.
func LoadTest(catalog *systems.Catalog, dir string) (*Test, error) {
	data, err := results.LoadTest(dir)
	if err != nil {
		return nil, err
	}
	return decodeTest(catalog, dir, data)
}

func decodeTest(catalog *systems.Catalog, dir string, data []byte) (*Test, error) {
	stored := Test{Catalog: catalog}
	err := json.Unmarshal(data, &stored)
	if err == nil {
		var recipe *Recipe
		if recipe, err = (Plan{Test: stored}).Compile(); err == nil {
			t := recipe.Test(stored.Seed)
			t.Version = stored.Version
			return t, nil
		}
	}
	return nil, fmt.Errorf("%s: %w", filepath.Join(dir, results.TestFile), err)
}
