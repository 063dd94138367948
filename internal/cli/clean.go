package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results/terminal"
)

func cleanCommand(c *console) *cobra.Command {
	var opts docker.CleanOptions
	cmd := &cobra.Command{
		Use: "clean", Short: "Remove what killed runs have left in Docker", Args: arguments(0, 0),
		Example: "  adochaos clean\n  adochaos clean --images",
		Long: "clean removes the containers, networks, volumes and swarm jobs of runs whose harness has died.\n" +
			"It touches no live run, no run directory, and nothing that adochaos did not make.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			engine, err := docker.Connect(cmd.Context())
			if err != nil {
				return err
			}
			defer engine.Close()
			removed, err := engine.Clean(cmd.Context(), opts)
			return errors.Join(err, show(c, removed, func(terminal.Options) error { return printRemoved(removed) }))
		},
	}
	cmd.Flags().BoolVar(&opts.Images, "images", false, "also remove the node images that no live run uses")
	c.jsonFlag(cmd)
	return cmd
}

func printRemoved(removed docker.Leftovers) error {
	line := fmt.Sprintf("Removed %v.", removed)
	if removed.Live > 0 {
		line += fmt.Sprintf(" Left %s alone.", phrase.Count(removed.Live, "live run"))
	}
	_, err := fmt.Println(line)
	return err
}
