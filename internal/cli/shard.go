package cli

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/adochaos/adochaos/internal/harness/campaign"
)

// shardCommand is what campaign --engine swarm runs in each task. It is not for people.
func shardCommand() *cobra.Command {
	return &cobra.Command{
		Use: campaign.ShardCommand + " FILE I/N", Hidden: true, Args: arguments(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			input, err := os.ReadFile(args[0])
			if err != nil {
				return err
			}
			shard, err := campaign.ParseShard(args[1])
			if err != nil {
				return badInput(err)
			}
			return campaign.RunShard(cmd.Context(), input, shard, os.Stdout)
		},
	}
}
