package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/filecheck"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/terminal"
)

func checkCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use: "check FILE|RUN_DIR|-", Short: "Judge a history, a trace or a stored run", Args: arguments(1, 1),
		Long: "Judge a history for linearizability, a trace against the QTree, or a stored run by all of its checks.\n" +
			"A history may be JSON, EDN, or Jepsen's history.txt or log, plain or gzipped. - is standard input.",
		Example: "  adochaos check history.edn\n  adochaos check history.jsonl --model cas-register --independent --report report.html\n" +
			"  adochaos check trace.jsonl --model qtree-smr\n  adochaos check results/runs/20260101-120000-raft-7 --engine porcupine",
	}
	flags := newCheckFlags(cmd.Flags())
	c.jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := flags.validate(); err != nil {
			return badInput(err)
		}
		if info, err := os.Stat(args[0]); err == nil && info.IsDir() && args[0] != "-" {
			return c.checkRun(cmd.Context(), args[0], flags)
		}
		return c.checkFile(cmd.Context(), args[0], flags.options())
	}
	return cmd
}

func (c *console) checkRun(ctx context.Context, dir string, flags *checkFlags) error {
	if filecheck.IsTraceModel(flags.options().Model) {
		return badInput(fmt.Errorf("a run says how its trace is checked: to choose, check the file %s", filepath.Join(dir, results.TraceFile)))
	}
	stored, err := harness.Load(ctx, c.catalog, dir, flags.apply)
	if err != nil {
		return badInput(err)
	}
	if _, checked := stored.Summary().Checks[checker.Linearizable]; !checked && flags.givenForHistory() != "" {
		return badInput(fmt.Errorf("%s has no effect, since the run left out the check %s: check the file %s",
			flags.givenForHistory(), checker.Linearizable, filepath.Join(dir, results.HistoryFile)))
	}
	c.warn(stored.Warnings())
	if err := c.showRun(stored.Summary()); err != nil || flags.report == "" {
		return err
	}
	return c.reported(flags.report, stored.WriteReport(ctx, flags.report))
}

func (c *console) checkFile(ctx context.Context, name string, o filecheck.Options) error {
	file := os.Stdin
	if name == "-" {
		name = "standard input"
	} else {
		var err error
		if file, err = os.Open(name); err != nil {
			return badInput(err)
		}
		defer file.Close()
	}
	o.Notice = c.notice
	outcome, failure := filecheck.Check(ctx, file, name, o)
	if outcome == nil {
		return failure
	}
	c.warn(outcome.Warnings)
	c.code = verdictCode(outcome.Verdict)
	f := outcome.Finding()
	err := show(c, outcome, func(o terminal.Options) error { return terminal.Result(os.Stdout, f.Check, f.Result, o) })
	if err != nil || o.Report == "" {
		return err
	}
	return c.reported(o.Report, failure)
}

func (c *console) reported(path string, err error) error {
	if err == nil {
		c.notice("Wrote the report " + path)
	}
	return err
}
