package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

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
