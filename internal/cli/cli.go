// Package cli is the command line, with a file for each command: flags in, exit code out.
package cli

import (
	"fmt"
	"os"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/campaign"
	"github.com/adochaos/adochaos/internal/images"
	"github.com/adochaos/adochaos/internal/loop"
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

	root := rootCommand(c)
	root.SetArgs(args)
	if err := root.ExecuteContext(ctx); err != nil {
		return c.fail(err)
	}
	return c.code
}
