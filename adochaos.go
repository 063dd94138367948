// Package adochaos tests a replicated system of your own under faults, with all that the
// adochaos command does for its built-in ones.
//
// Describe the system, and then either hand it to [Main], which makes your program the
// whole command line, or to [Test] inside "go test":
//
//	func TestStore(t *testing.T) {
//		adochaos.Test(t, adochaos.Protocol{Name: "store", Boot: boot}, "--seeds=500")
//	}
//
// A program that uses this package keeps working in every later release. Structs may gain
// fields, and [Node] and [Client] gain no methods.
package adochaos

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/adochaos/adochaos/internal/cli"
	"github.com/adochaos/adochaos/internal/systems"
)

// System is something to test: a [Protocol] or a [Program]. No other type can be one.
type System interface {
	row() (systems.System, error)
}

// Main runs the adochaos command line for these systems, of which the first is the
// default. It does not return. Containers and a campaign's workers run the same program,
// so call it first in main, with the same systems whatever the arguments.
func Main(list ...System) { cli.Main(mustCatalog(list)) }

func mustCatalog(list []System) *systems.Catalog {
	catalog, err := newCatalog(filepath.Base(os.Args[0]), list...)
	if err != nil {
		cli.Refuse(err)
	}
	return catalog
}

func newCatalog(program string, list ...System) (*systems.Catalog, error) {
	if len(list) == 0 || slices.Contains(list, nil) {
		return nil, errors.New("there is no system to test")
	}
	catalog := &systems.Catalog{Program: program}
	for _, system := range list {
		row, err := system.row()
		switch {
		case !isName(row.Name):
			err = errors.New("a name takes lower-case letters, digits and inner dashes")
		case slices.ContainsFunc(catalog.Systems, func(s systems.System) bool { return s.Name == row.Name }):
			err = errors.New("another system has that name")
		}
		if err != nil {
			return nil, fmt.Errorf("system %q: %w", row.Name, err)
		}
		catalog.Systems = append(catalog.Systems, row)
	}
	return catalog, nil
}

// isName reports whether s is fit for a flag, a folder and a container.
func isName(s string) bool { return regexp.MustCompile(`^[a-z0-9]+(-[a-z0-9]+)*$`).MatchString(s) }
