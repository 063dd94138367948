package cli

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/terminal"
	"github.com/adochaos/adochaos/internal/version"
)

func versionCommand(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use: "version", Short: "Print the version", Args: arguments(0, 0),
		Example: "  adochaos version --json",
		RunE: func(*cobra.Command, []string) error {
			v := struct {
				Version  string `json:"version"`
				Format   int    `json:"format"`
				Go       string `json:"go"`
				Platform string `json:"platform"`
			}{version.String(), results.Format, runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
			return show(c, v, func(terminal.Options) error {
				_, err := fmt.Printf("adochaos %s (format %d, %s, %s)\n", v.Version, v.Format, v.Go, v.Platform)
				return err
			})
		},
	}
	c.jsonFlag(cmd)
	return cmd
}
