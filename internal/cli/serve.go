package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results/serve"
)

func serveCommand(c *console) *cobra.Command {
	var port uint16
	cmd := &cobra.Command{
		Use: "serve [DIR]", Short: "Browse all results on this machine", Args: arguments(0, 1),
		Example: "  adochaos serve\n  adochaos serve nightly --port 0",
		Long: "Serve the runs and campaigns in DIR, by default " + defaultOut + ", until interrupted.\n" +
			"It listens on 127.0.0.1 only, and reads nothing outside DIR.",
	}
	cmd.Flags().Uint16Var(&port, "port", 8080, "the port to listen on, or 0 for any that is free")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		dir := defaultOut
		if len(args) > 0 {
			dir = args[0]
		}
		server, err := serve.Listen(dir, port)
		if err != nil {
			return badInput(err)
		}
		c.notice("Serving " + phrase.Line(dir) + ". Interrupt to stop.")
		fmt.Println(server.URL())
		return server.Serve(cmd.Context())
	}
	return cmd
}
