package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/adochaos/adochaos/internal/spelling"
)

func flagError(cmd *cobra.Command, err error) error {
	if name, unknown := strings.CutPrefix(err.Error(), "unknown flag: "); unknown {
		var known []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden {
				known = append(known, "--"+f.Name)
			}
		})
		err = spelling.Unknown("flag", name, known)
	}
	return badInput(err)
}

// arguments accepts from least to most arguments. A negative most is no limit.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return badInput(fmt.Errorf("an argument is missing: use %s", cmd.UseLine()))
		case most >= 0 && len(args) > most:
			return badInput(fmt.Errorf("%q is one argument too many: use %s", args[most], cmd.UseLine()))
		}
		return nil
	}
}

// refuseEmptyPaths keeps a shell variable that was never set from having the default
// test run, and pass, in place of the one that was meant.
func refuseEmptyPaths(cmd *cobra.Command, _ []string) error {
	for _, name := range []string{"file", "resume", "image", "node-binary"} {
		if f := cmd.Flags().Lookup(name); f != nil && f.Changed && f.Value.String() == "" {
			return badInput(fmt.Errorf("--%s: the value is empty", name))
		}
	}
	return nil
}

func unknownSubcommand(cmd *cobra.Command, kind, name string) error {
	var known []string
	for _, sub := range cmd.Commands() {
		if !sub.Hidden {
			known = append(known, sub.Name())
		}
	}
	return badInput(spelling.Unknown(kind, name, known))
}
