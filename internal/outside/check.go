package outside

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
)

// MaxNodes bounds the usual size of a cluster.
const MaxNodes = 25

// Mistake is an error in a Definition.
type Mistake struct {
	// Key says where, as a system.yaml does, with dots between the levels.
	Key string
	Err error
}

func (m *Mistake) Error() string { return fmt.Sprintf("%s: %v", m.Key, m.Err) }
func (m *Mistake) Unwrap() error { return m.Err }

func at(key string, err error) error {
	if err == nil {
		return nil
	}
	return &Mistake{key, err}
}

func unless(sound bool, key, complaint string) error {
	if sound {
		return nil
	}
	return &Mistake{key, errors.New(complaint)}
}

// DataDir returns the directory that gets a volume.
func (d *Definition) DataDir() string { return path.Clean(cmp.Or(d.Data, defaultData)) }

// Reconfigurable reports whether members can be added and removed.
func (d *Definition) Reconfigurable() bool { return !d.AddMember.IsZero() && !d.RemoveMember.IsZero() }

// Patience returns how long a node may take to become ready, and a client to start.
func (d *Definition) Patience() time.Duration { return cmp.Or(d.Ready.Within.Std(), defaultWithin) }

// Traces reports whether the nodes' output is searched for trace events.
func (d *Definition) Traces() bool { return d.Trace != NoTrace }

// Check returns the first Mistake that shows without a look at this machine, under the
// given values of the options.
func (d *Definition) Check(options settings.Values) error {
	word := regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$`)
	timeout, traces := d.Timeout.Std(), []Trace{NoTrace, SMRTrace, SingleDecreeTrace}
	err := cmp.Or(
		unless(word.MatchString(d.Name), "name", "a system needs a name, of ASCII letters, digits and hyphens"),
		unless(d.Nodes >= 0 && d.Nodes <= MaxNodes, "nodes", fmt.Sprintf("a cluster has from 1 to %d nodes", MaxNodes)),
		unless(timeout == 0 || timeout >= 50*time.Millisecond && timeout <= 10*time.Second, "timeout", "it must be from 50ms to 10s"),
		unless(path.IsAbs(d.DataDir()) && d.DataDir() != "/", "data", "it must be an absolute path in the container, such as "+defaultData),
		unless(!strings.HasPrefix(d.DataDir()+"/", control.KitDir+"/"), "data", control.KitDir+" is taken by adochaos"),
		unless(len(d.Ports) > 0, "ports", "clients need a port to reach a node, as in ports: {client: 6379}"),
		unless(len(d.Client) > 0 || d.Connect != nil, "client", "a system needs a client, as in client: [python3, client.py]"),
		unless(len(d.Client) == 0 || d.Connect == nil, "client", "a system has a client program or Go code, not both"),
		unless(d.AddMember.IsZero() || d.Reconfigurable(), "add-member", "it needs remove-member beside it"),
		unless(d.RemoveMember.IsZero() || d.Reconfigurable(), "remove-member", "it needs add-member beside it"),
		unless(d.Ready.HTTP == "" || strings.HasPrefix(d.Ready.HTTP, "/"), "ready.http", "it takes a path, such as /health"),
		unless(d.Ready.HTTP == "" || d.Ready.Port != 0 || len(d.Ports) == 1, "ready.http", "it needs a port beside it"),
	)
	if d.Trace != MaybeTrace && !slices.Contains(traces, d.Trace) {
		err = cmp.Or(err, at("trace", spelling.Unknown("model", d.Trace, traces)))
	}
	for _, name := range slices.Sorted(maps.Keys(d.Ports)) {
		err = cmp.Or(err, unless(d.Ports[name] != 0, "ports."+name, "a port is from 1 to 65535"))
	}
	for _, name := range slices.Sorted(maps.Keys(d.Env)) {
		err = cmp.Or(err, unless(name != "" && !strings.ContainsAny(name, "=\x00"), "env."+name, "this cannot be the name of a variable"))
	}
	for _, name := range slices.Sorted(maps.Keys(d.Options)) {
		err = cmp.Or(err, unless(word.MatchString(name) && name != "timeout", "options."+name, "this cannot be the name of an option"))
	}
	for _, p := range d.Processes {
		err = cmp.Or(err, unless(p.Self || len(p.Command) > 0, p.key(), "it is empty"), unless(!p.Self || d.Main != nil, p.key(), "Self needs a Main"))
	}
	if err != nil {
		return err
	}
	if _, err := d.Source(options); err != nil {
		return err
	}
	return d.checkTemplates(options)
}

func (p Process) key() string {
	if p.Name == "" {
		return "command"
	}
	return "command." + p.Name
}

// checkTemplates fills in all templates, for a first member and for one that joins.
func (d *Definition) checkTemplates(options settings.Values) error {
	var nodes []Node
	for i := 1; i <= MaxNodes; i++ {
		nodes = append(nodes, Node{Name: fmt.Sprint("n", i), Index: i, IP: fmt.Sprint("192.0.2.", i)})
	}
	for _, joining := range []bool{false, true} {
		s := &Scope{Node: nodes[0], Members: nodes, Peers: nodes[1:], First: nodes[0], Joining: joining, Member: nodes[1], Set: options}
		if _, err := d.Launch(s); err != nil {
			return err
		}
		commands := map[string][]string{
			"ready.command": d.Ready.Command, "leader": d.Leader.Command, "add-member": d.AddMember.Command, "remove-member": d.RemoveMember.Command,
		}
		for _, key := range slices.Sorted(maps.Keys(commands)) {
			if _, err := s.RenderArgs(commands[key]); err != nil {
				return at(key, err)
			}
		}
	}
	return nil
}
