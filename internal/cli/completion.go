package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/adochaos/adochaos/internal/checker/linearizable"
	"github.com/adochaos/adochaos/internal/clusters/sim"
	"github.com/adochaos/adochaos/internal/export"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/systems"
	"github.com/adochaos/adochaos/internal/workloads"
)

// offerCompletions tells the shell what may follow a command and each of its flags.
func offerCompletions(cmd *cobra.Command, catalog *systems.Catalog) {
	switch name := cmd.Name(); {
	case strings.Contains(cmd.Use, "SYSTEM"):
		cmd.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
			if name == "run" && len(args) > 0 {
				return nil, cobra.ShellCompDirectiveNoFileComp
			}
			return described(listSystems(catalog)), cobra.ShellCompDirectiveNoFileComp
		}
	case strings.Contains(cmd.Use, "DIR") && name != "check":
		cmd.ValidArgsFunction = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	case cmd.Use == name:
		cmd.ValidArgsFunction = cobra.NoFileCompletions
	}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		// This fails only for a flag that is missing or has a function already.
		_ = cmd.RegisterFlagCompletionFunc(f.Name, func(_ *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
			return completeFlag(cmd.Name(), f.Name, namedSystem(catalog, args), typed)
		})
	})
}

// namedSystem returns the system that the arguments so far name, or else the default.
func namedSystem(catalog *systems.Catalog, args []string) *systems.System {
	for _, name := range args {
		if system, err := catalog.Lookup(name); err == nil {
			return system
		}
	}
	system, _ := catalog.Lookup("")
	return system
}

func completeFlag(command, flag string, system *systems.System, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	const only = cobra.ShellCompDirectiveNoFileComp
	switch flag {
	case "file":
		return []string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt
	case "out", "resume":
		return nil, cobra.ShellCompDirectiveFilterDirs
	case "report", "node-binary":
		return nil, cobra.ShellCompDirectiveDefault
	case "backend":
		return words(harness.Auto, harness.Docker, harness.Sim), only
	case "strategy":
		return words(nemesis.Strategies()...), only
	case "ending":
		return words(nemesis.HealAll, nemesis.HealQuorum), only
	case "for":
		return words(export.Jepsen, export.Knossos, export.Elle), only
	case "model":
		return described(listModels()), only
	case "engine":
		if command == "check" {
			return words(linearizable.Auto, linearizable.Porcupine), only
		}
		return words(engineLocal, engineSwarm), only
	case "workload":
		return words(system.Serves()...), only
	case "nemesis":
		return continueList(typed, words(system.AllNemeses()...), "all", "none"), only
	case "checks":
		return continueList(typed, words(system.AllChecks()...), "all"), only
	case "bug":
		return described(listBugs(&systems.Catalog{Systems: []systems.System{*system}})), only
	case "set":
		return optionNames(system), only | cobra.ShellCompDirectiveNoSpace
	default:
		return nil, only
	}
}

func words[S ~string](names ...S) (offers []cobra.Completion) {
	for _, name := range names {
		offers = append(offers, string(name))
	}
	return offers
}

func described(entries []entry) (offers []cobra.Completion) {
	for _, e := range entries {
		offers = append(offers, cobra.CompletionWithDesc(e.Name, e.Help))
	}
	return offers
}

// continueList offers what may come next in a list with commas. Some words stand only alone.
func continueList(typed string, names []string, alone ...string) (offers []cobra.Completion) {
	before := typed[:strings.LastIndex(typed, ",")+1]
	if before == "" {
		return append(names, alone...)
	}
	for _, name := range names {
		if !slices.Contains(strings.Split(before, ","), name) {
			offers = append(offers, before+name)
		}
	}
	return offers
}

func optionNames(system *systems.System) (offers []cobra.Completion) {
	options := slices.Concat(system.Options, sim.Settings())
	for _, w := range workloads.All() {
		if slices.Contains(system.Serves(), w.Name) {
			options = append(options, system.Runs(w).Options...)
		}
	}
	for _, o := range options {
		if name := o.Name + "="; !slices.ContainsFunc(offers, func(c string) bool { return strings.HasPrefix(c, name) }) {
			offers = append(offers, cobra.CompletionWithDesc(name, o.Help))
		}
	}
	return offers
}
