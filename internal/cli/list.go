package cli

import (
	"fmt"
	"os"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/clusters/sim"
	"github.com/adochaos/adochaos/internal/filecheck"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/results/terminal"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
	"github.com/adochaos/adochaos/internal/systems"
	"github.com/adochaos/adochaos/internal/workloads"
)

// entry is a row of any list.
type entry struct {
	Name      string            `json:"name"`
	System    string            `json:"system,omitempty"`
	Help      string            `json:"help"`
	Nodes     int               `json:"nodes,omitempty"`
	Workloads []workloads.Name  `json:"workloads,omitempty"`
	Nemeses   []nemesis.Name    `json:"nemeses,omitempty"`
	Checks    []checker.Name    `json:"checks,omitempty"`
	Shapes    []nemesis.Shape   `json:"shapes,omitempty"`
	Options   []settings.Option `json:"options,omitempty"`
	// Operations are the functions of a model.
	Operations []string `json:"operations,omitempty"`
}

type list struct {
	name    string
	entries func() []entry
}

func lists(catalog *systems.Catalog) []list {
	return []list{
		{"systems", func() []entry { return listSystems(catalog) }}, {"workloads", listWorkloads}, {"nemeses", listNemeses},
		{"bugs", func() []entry { return listBugs(catalog) }},
		{"models", listModels}, {"backends", listBackends},
	}
}

func listCommand(c *console) *cobra.Command {
	var names []string
	for _, l := range lists(c.catalog) {
		names = append(names, l.name)
	}
	cmd := &cobra.Command{
		Use: "list " + spelling.Join(names, "|"), Short: "List what there is to choose from", Args: arguments(1, 1), ValidArgs: names,
		Example: "  adochaos list systems\n  adochaos list bugs --json",
		RunE: func(_ *cobra.Command, args []string) error {
			i := slices.Index(names, args[0])
			if i < 0 {
				return badInput(spelling.Unknown("list", args[0], names))
			}
			// An empty list is [] in JSON, and not null.
			entries := append([]entry{}, lists(c.catalog)[i].entries()...)
			return show(c, entries, func(terminal.Options) error { return printEntries(entries) })
		},
	}
	c.jsonFlag(cmd)
	return cmd
}

func printEntries(entries []entry) error {
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	detail := func(label, text string) {
		if text != "" {
			fmt.Fprintf(w, "  %s\t%s\n", label, text)
		}
	}
	for _, e := range entries {
		if e.System != "" {
			fmt.Fprintf(w, "%s\t", e.System)
		}
		fmt.Fprintf(w, "%s\t%s\n", e.Name, e.Help)
		detail("workloads", spelling.Join(e.Workloads, ", "))
		detail("nemeses", spelling.Join(e.Nemeses, ", "))
		detail("checks", spelling.Join(e.Checks, ", "))
		detail("operations", spelling.Join(e.Operations, ", "))
		detail("shapes", spelling.Join(e.Shapes, ", "))
		for _, o := range e.Options {
			detail("--set "+o.Name+"="+o.Default, o.Help)
		}
	}
	return w.Flush()
}

func listSystems(catalog *systems.Catalog) (entries []entry) {
	for _, s := range catalog.All() {
		entries = append(entries, entry{
			Name: s.Name, Help: s.Help, Nodes: s.Nodes, Workloads: s.Serves(), Nemeses: s.AllNemeses(), Checks: s.AllChecks(), Options: s.Options,
		})
	}
	return entries
}

func listWorkloads() (entries []entry) {
	for _, w := range workloads.All() {
		entries = append(entries, entry{Name: string(w.Name), Help: w.Help, Options: w.OnMachine().Options})
	}
	return entries
}

func listNemeses() (entries []entry) {
	for _, n := range nemesis.Kinds() {
		entries = append(entries, entry{Name: string(n.Name), Help: n.Help, Shapes: n.Shapes})
	}
	return entries
}

func listBugs(catalog *systems.Catalog) (entries []entry) {
	for _, s := range catalog.All() {
		for _, b := range s.Bugs {
			entries = append(entries, entry{Name: b.Name, System: s.Name, Help: b.Help})
		}
	}
	return entries
}

func listModels() (entries []entry) {
	for _, m := range model.All() {
		e := entry{Name: string(m.Name), Help: m.Law}
		for _, f := range m.Funcs {
			e.Operations = append(e.Operations, string(f.Name))
		}
		entries = append(entries, e)
	}
	return append(entries,
		entry{Name: string(filecheck.QTree), Help: "For a trace in which each tree decides one value."},
		entry{Name: string(filecheck.QTreeSMR), Help: "For a trace in which each tree decides a sequence."})
}

func listBackends() []entry {
	return []entry{
		{Name: string(harness.Docker), Help: "a container per node, with real sockets, files and signals"},
		{Name: string(harness.Sim), Help: "one thread and virtual time, so that a seed repeats exactly", Options: sim.Settings()},
	}
}
