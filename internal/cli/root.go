package cli

import (
	"strings"

	"github.com/spf13/cobra"
)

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

// rootCommand returns the whole command line.
func rootCommand(c *console) *cobra.Command {
	program := c.catalog.Command()
	root := &cobra.Command{
		Use: program, Short: "Test replicated systems under faults",
		Long: "adochaos starts a cluster, drives it with clients, breaks it, and checks what happened.\n" +
			"Try: " + program + " run\n\n" +
			"Exit codes: 0 valid, 1 invalid, 2 unknown, 254 bad arguments or input, 255 internal error.",
		SilenceErrors: true, SilenceUsage: true, PersistentPreRunE: refuseEmptyPaths,
	}
	root.SetFlagErrorFunc(flagError)
	needsSubcommand(root, "command")
	for _, cmd := range commands(c) {
		cmd.Example = strings.ReplaceAll(cmd.Example, "  adochaos ", "  "+program+" ")
		offerCompletions(cmd, c.catalog)
		root.AddCommand(cmd)
	}
	addCobrasCommands(root)
	return root
}

// addCobrasCommands adds help and completion. Left alone, they would not take a wrong
// argument for bad input.
func addCobrasCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				if found, _, _ := root.Find(args); found == root && len(args) > 0 {
					return unknownSubcommand(root, "command", args[0])
				}
				return nil
			}
		case "completion":
			needsSubcommand(cmd, "shell")
			for _, shell := range cmd.Commands() {
				shell.Args = arguments(0, 0)
			}
		}
	}
}

// needsSubcommand has a command print its help if it stands alone, and refuse any argument.
func needsSubcommand(cmd *cobra.Command, kind string) {
	cmd.Args = cobra.ArbitraryArgs
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return cmd.Help()
		}
		return unknownSubcommand(cmd, kind, args[0])
	}
}
