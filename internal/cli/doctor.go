package cli

import (
	"fmt"
	"os"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results/terminal"
)

// diagnosis is what doctor prints.
type diagnosis struct {
	// Ready says that clusters can run in Docker.
	Ready    bool             `json:"ready"`
	Findings []docker.Finding `json:"findings"`
}

func doctorCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use: "doctor", Short: "Find out whether clusters can run in Docker here", Args: arguments(0, 0),
		Example: "  adochaos doctor",
		Long: "doctor builds the image, starts one container, and says what works and what to do about the rest.\n" +
			"It exits with 0 if clusters can run in Docker, and with 1 if not.",
	}
	c.jsonFlag(cmd)
	containers := containerFlags(cmd, c)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		findings := docker.Doctor(cmd.Context(), docker.DoctorOptions{NodeBinary: containers.NodeBinary, Progress: c.notice})
		if err := cmd.Context().Err(); err != nil {
			return err
		}
		d := diagnosis{Findings: findings, Ready: !slices.ContainsFunc(findings, func(f docker.Finding) bool { return f.Health == docker.Unfit })}
		if !d.Ready {
			c.code = exitInvalid
		}
		return show(c, d, func(terminal.Options) error { return d.print(c.catalog.Command()) })
	}
	return cmd
}

func (d diagnosis) print(program string) error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, f := range d.Findings {
		fmt.Fprintf(table, "%s\t%s\t%s\n", f.Health, f.Topic, phrase.Line(f.Detail))
		if f.Advice != "" {
			fmt.Fprintf(table, "\t\tTo do: %s\n", f.Advice)
		}
	}
	if d.Ready {
		fmt.Fprintln(table, "\nClusters can run in Docker.")
	} else {
		fmt.Fprintf(table, "\nClusters cannot run in Docker. The simulator needs none of this: %s run --backend sim\n", program)
	}
	return table.Flush()
}
