package testfile

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/spelling"
)

// definer fills in a definition, and notes the line of each key.
type definer struct {
	outside.Definition
	lines map[place]int
}

// readSystem reads a system that the file defines.
func (t *Test) readSystem(n *yaml.Node) error {
	dir, err := filepath.Abs(filepath.Dir(t.path))
	if err != nil {
		return err
	}
	maps.DeleteFunc(t.lines, func(p place, _ int) bool { return p.field == harness.FieldSystem && p.key != "" })
	d := &definer{Definition: outside.Definition{Dir: dir}, lines: t.lines}
	if err := d.record(d.keys())("", pair{n, n}); err != nil {
		return err
	}
	t.Plan.System, t.Plan.Definition = d.Name, &d.Definition
	return nil
}

func (d *definer) keys() map[string]filler {
	return map[string]filler{
		"name": word(&d.Name), "nodes": count(&d.Nodes, outside.MaxNodes), "timeout": length(&d.Timeout), "options": d.texts(&d.Options),
		"image": word(&d.Image), "build": word(&d.Build), "binary": words(&d.Binaries), "copy": d.texts(&d.Copy),
		"command": d.command, "env": d.texts(&d.Env), "files": d.texts(&d.Files), "data": word(&d.Data), "ports": d.ports,
		"ready": d.record(map[string]filler{
			"port": count(&d.Ready.Port, math.MaxUint16), "http": word(&d.Ready.HTTP), "command": arguments(&d.Ready.Command),
			"log": word(&d.Ready.Log), "within": length(&d.Ready.Within),
		}),
		"trace": word(&d.Trace), "client": arguments(&d.Client), "leader": arguments(&d.Leader.Command),
		"add-member": arguments(&d.AddMember.Command), "remove-member": arguments(&d.RemoveMember.Command),
	}
}

// misplaced explains a key of a definition that stands outside it, and is nil for others.
func misplaced(key string) error {
	if new(definer).keys()[key] == nil {
		return nil
	}
	return fmt.Errorf("%q is a key of a system's definition: indent it under system", key)
}

// each reads every entry of a mapping with fill.
func (d *definer) each(key string, n *yaml.Node, fill filler) error {
	entries, err := pairs(strings.TrimSuffix("system."+key, "."), n)
	for i := 0; err == nil && i < len(entries); i++ {
		p := entries[i]
		inner := strings.TrimPrefix(key+"."+p.key.Value, ".")
		d.lines[place{harness.FieldSystem, inner}] = p.key.Line
		err = mistake(p.key, fill(inner, p))
	}
	return err
}

func (d *definer) record(keys map[string]filler) filler {
	return func(key string, p pair) error {
		return d.each(key, p.value, func(inner string, p pair) error {
			name := p.key.Value
			switch fill := keys[name]; {
			case fill != nil:
				return fill(inner, p)
			case key == "" && slices.Contains(planKeys(), name):
				return fmt.Errorf("%q is a key of the test: put it beside system, and not under it", name)
			}
			return spelling.Unknown("key", name, slices.Sorted(maps.Keys(keys)))
		})
	}
}

func (d *definer) texts(into *map[string]string) filler {
	return func(key string, p pair) error {
		*into = map[string]string{}
		return d.each(key, p.value, func(key string, p pair) (err error) {
			(*into)[p.key.Value], err = verbatim(key, p.value)
			return err
		})
	}
}

// command is one list of arguments, or several by name.
func (d *definer) command(key string, p pair) error {
	d.Processes = nil
	add := func(name, key string, p pair) error {
		d.Processes = append(d.Processes, outside.Process{Name: name})
		return arguments(&d.Processes[len(d.Processes)-1].Command)(key, p)
	}
	if m := resolve(p.value); m.Kind != yaml.MappingNode || isTemplate(m) {
		return add("", key, p)
	}
	return d.each(key, p.value, func(key string, p pair) error { return add(p.key.Value, key, p) })
}

// ports have names, or go by their numbers.
func (d *definer) ports(key string, p pair) error {
	d.Ports = map[string]uint16{}
	add := func(key string, p pair) error {
		var port uint16
		err := count(&port, math.MaxUint16)(key, p)
		d.Ports[p.key.Value] = port
		return err
	}
	if resolve(p.value).Kind == yaml.MappingNode {
		return d.each(key, p.value, add)
	}
	for _, item := range items(p.value) {
		if err := add(key, pair{resolve(item), item}); err != nil {
			return err
		}
	}
	return nil
}
