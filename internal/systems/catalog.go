package systems

import (
	"cmp"
	"fmt"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/spelling"
)

// Catalog is the systems that one program can test. The nil Catalog is adochaos itself,
// with those of All. A program that is built on the Go API has only its own, so that
// no later built-in system can take one of their names.
type Catalog struct {
	// Program is the command that has these systems.
	Program string
	// Systems lists the default first, and is not empty.
	Systems []System
}

// All returns every system.
func (c *Catalog) All() []System {
	if c == nil {
		return All()
	}
	return c.Systems
}

// Command returns what a user types to start the program.
func (c *Catalog) Command() string {
	if c == nil {
		return "adochaos"
	}
	return c.Program
}

// Name returns name or, if that is empty, the system that is tested when none is named.
func (c *Catalog) Name(name string) string {
	if c == nil {
		return cmp.Or(name, Default)
	}
	return cmp.Or(name, c.Systems[0].Name)
}

// Lookup returns the system of that name, or the default for none.
func (c *Catalog) Lookup(name string) (*System, error) {
	all, name := c.All(), c.Name(name)
	var names []string
	for i := range all {
		if all[i].Name == name {
			return &all[i], nil
		}
		names = append(names, all[i].Name)
	}
	return nil, spelling.Unknown("system", name, names)
}

// Build returns the protocol that a node in a container is to run.
func (c *Catalog) Build(spec node.Spec) (node.Protocol, error) {
	s, err := c.Lookup(spec.System)
	if err != nil {
		return node.Protocol{}, err
	}
	return s.Build(spec)
}

// Main runs the program that is compiled into a system's definition.
func (c *Catalog) Main(name string, args []string) error {
	s, err := c.Lookup(name)
	if err != nil {
		return err
	}
	if s.Outside == nil || s.Outside.Main == nil {
		return fmt.Errorf("this program has no node of %s in it", name)
	}
	return s.Outside.Main(args)
}

// Lookup returns the built-in system of that name.
func Lookup(name string) (*System, error) { return (*Catalog)(nil).Lookup(name) }
