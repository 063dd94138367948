package cli

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/terminal"
	"github.com/adochaos/adochaos/internal/version"
)

// build is what version prints.
type build struct {
	Version  string `json:"version"`
	Format   int    `json:"format"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

func versionCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use: "version", Short: "Print the version", Args: arguments(0, 0),
		Example: "  adochaos version --json",
		RunE: func(*cobra.Command, []string) error {
			v := build{version.String(), results.Format, runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
			return show(c, v, func(terminal.Options) error {
				_, err := fmt.Printf("%s %s (format %d, %s, %s)\n", c.catalog.Command(), v.Version, v.Format, v.Go, v.Platform)
				return err
			})
		},
	}
	c.jsonFlag(cmd)
	return cmd
}
