// Package cli is the command line, with a file for each command: flags in, exit code out.
package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/campaign"
	"github.com/adochaos/adochaos/internal/images"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/spelling"
	"github.com/adochaos/adochaos/internal/systems"
)

// Main is the whole of a program that tests the catalog's systems. It does not return.
func Main(catalog *systems.Catalog) {
	Dispatch(catalog)
	os.Exit(execute(catalog, os.Args[1:]))
}

// Refuse ends a program whose own definition is wrong.
func Refuse(err error) { os.Exit(newConsole(nil).fail(badInput(err))) }

// Dispatch does not return if this process was started in a container or as a
// campaign's worker.
func Dispatch(catalog *systems.Catalog) {
	images.Dispatch(catalog.Build)
	images.DispatchProgram(catalog.Main)
	campaign.Dispatch(catalog, harness.Runner{})
}

func commands(c *console) []*cobra.Command {
	return []*cobra.Command{
		runCommand(c),
		campaignCommand(c),
		checkCommand(c),
		replayCommand(c),
		shrinkCommand(c),
		reportCommand(c),
		serveCommand(c),
		exportCommand(c),
		listCommand(c),
		doctorCommand(c),
		cleanCommand(c),
		versionCommand(c),
		shardCommand(),
	}
}

// execute returns the exit code.
func execute(catalog *systems.Catalog, args []string) (code int) {
	c := newConsole(catalog)
	defer func() {
		// Left alone, a panic would exit with the code of an unknown verdict.
		if p := recover(); p != nil {
			code = c.fail(fmt.Errorf("internal error: %w", loop.NewPanic(p)))
		}
	}()
	ctx, stop := interruptible(c)
	defer stop()

	root := &cobra.Command{
		Use: catalog.Command(), Short: "Test replicated systems under faults",
		Long: "adochaos starts a cluster, drives it with clients, breaks it, and checks what happened.\n" +
			"Try: " + catalog.Command() + " run\n\n" +
			"Exit codes: 0 valid, 1 invalid, 2 unknown, 254 bad arguments or input, 255 internal error.",
		SilenceErrors: true, SilenceUsage: true, Args: cobra.ArbitraryArgs,
		PersistentPreRunE: refuseEmptyPaths,
		RunE: func(root *cobra.Command, args []string) error {
			if len(args) == 0 {
				return root.Help()
			}
			return badInput(spelling.Unknown("command", args[0], commandNames(root)))
		},
	}
	for _, cmd := range commands(c) {
		cmd.Example = strings.ReplaceAll(cmd.Example, "  adochaos ", "  "+catalog.Command()+" ")
		offerCompletions(cmd, catalog)
		root.AddCommand(cmd)
	}
	root.SetArgs(args)
	root.SetFlagErrorFunc(flagError)
	if err := root.ExecuteContext(ctx); err != nil {
		return c.fail(err)
	}
	return c.code
}

func commandNames(root *cobra.Command) []string {
	var names []string
	for _, sub := range root.Commands() {
		if !sub.Hidden {
			names = append(names, sub.Name())
		}
	}
	return names
}

// interruptible returns a context that the first Ctrl-C ends. The second ends the process.
func interruptible(c *console) (context.Context, func()) {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	// Under nohup a campaign is meant to outlive its terminal.
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(signals, syscall.SIGHUP)
	}
	// A reader that leaves must not end a run before it is stored and its containers are gone.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	go func() {
		select {
		case <-signals:
			signal.Stop(signals)
			c.notice("Interrupted: keeping what there is and cleaning up. Interrupt again to quit at once.")
			cancel()
		case <-ctx.Done():
		}
	}()
	return ctx, cancel
}
