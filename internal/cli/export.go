package cli

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/export"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
)

func exportCommand(c *console) *cobra.Command {
	var target string
	var key valueFlag
	cmd := &cobra.Command{
		Use: "export RUN_DIR", Short: "Print a run's history as EDN, for Knossos or Elle", Args: arguments(1, 1),
		Example: "  adochaos export results/runs/20260101-120000-raft-7 --for knossos --key 0 > history.edn",
	}
	cmd.Flags().StringVar(&target, "for", string(export.Jepsen),
		"jepsen keeps [key value] pairs, knossos takes one key, elle takes rw-register transactions")
	cmd.Flags().Var(&key, "key", "export only the operations on this key")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		run, err := results.Load(args[0])
		if err != nil {
			return badInput(err)
		}
		c.warn(run.Warnings)
		ops, err := export.Convert(run.Ops, export.Target(target), key.value)
		if bad, ok := errors.AsType[*history.InputError](err); ok {
			bad.File = filepath.Join(run.Dir, results.HistoryFile)
		}
		if err != nil {
			return badInput(err)
		}
		return unlessUnread(export.WriteEDN(os.Stdout, ops))
	}
	return cmd
}
