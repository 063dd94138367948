package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/terminal"
	"github.com/adochaos/adochaos/internal/spelling"
)

func checkCommand(c *console) *cobra.Command {
	var model string
	cmd := &cobra.Command{
		Use: "check FILE|RUN_DIR", Short: "Judge a stored run, or a trace", Args: arguments(1, 1),
		Example: "  adochaos check results/runs/20260101-120000-raft-7\n  adochaos check trace.jsonl --model qtree-smr",
	}
	cmd.Flags().StringVar(&model, "model", "", "for a trace: qtree, or qtree-smr, which has no value rule")
	c.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if info, err := os.Stat(args[0]); err == nil && info.IsDir() {
			if model != "" {
				return badInput(errors.New("--model is for a file: a run directory says how it is checked"))
			}
			return c.checkRun(cmd.Context(), args[0])
		}
		return c.checkTrace(args[0], model)
	}
	return cmd
}

func (c *console) checkRun(ctx context.Context, dir string) error {
	stored, err := harness.Load(ctx, dir, nil)
	if err != nil {
		return badInput(err)
	}
	c.warn(stored.Warnings())
	return c.showRun(stored.Summary())
}

// fileVerdict is what check --json prints for a file.
type fileVerdict struct {
	Format  int                             `json:"format"`
	Verdict checker.Verdict                 `json:"verdict"`
	File    string                          `json:"file"`
	Model   string                          `json:"model"`
	Checks  map[checker.Name]checker.Result `json:"checks"`
}

func (c *console) checkTrace(path, model string) error {
	file, err := os.Open(path)
	if err != nil {
		return badInput(err)
	}
	defer file.Close()
	kind, known := map[string]qtree.Model{"qtree": qtree.SingleDecree, "qtree-smr": qtree.SMR}[model]
	if !known {
		return badInput(spelling.Unknown("model", model, []string{"qtree", "qtree-smr"}))
	}
	check := qtree.New(qtree.Options{Model: kind})
	warnings, err := history.ReadTrace(file, path, func(e *history.Event) error {
		check.Event(e)
		return nil
	})
	if err != nil {
		return err
	}
	c.warn(warnings)
	// The reader warns only of a file that is cut off, where a missing line proves nothing.
	result := check.Result(len(warnings) == 0)
	c.code = verdictCode(result.Verdict)
	verdict := fileVerdict{results.Format, result.Verdict, path, model, map[checker.Name]checker.Result{checker.QTree: result}}
	return show(c, verdict, func(o terminal.Options) error { return terminal.Result(os.Stdout, checker.QTree, result, o) })
}
