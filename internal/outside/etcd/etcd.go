// Package etcd defines etcd as a system to test: the server as it is shipped, and its
// official client with every retry turned off.
package etcd

import (
	"errors"
	"fmt"
	"os/exec"
	"time"

	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/settings"
)

const (
	clientPort = "client"
	// peerURL is a pattern for a node's address.
	peerURL = "http://%s:2380"

	imageOption  = "image"
	readsOption  = "reads"
	serializable = "serializable"
)

// Options returns etcd's own options.
func Options() []settings.Option {
	return []settings.Option{
		{Name: imageOption, Help: "an image with etcd on its PATH; without one, the etcd on this machine's PATH is packed", Check: settings.Anything},
		{
			Name: readsOption, Default: "linearizable", Check: settings.OneOf("linearizable", serializable),
			Help: "linearizable, or serializable: answered by one member alone, and so perhaps stale",
		},
	}
}

// Definition returns the system, whose row needs Options.
func Definition() *outside.Definition {
	return &outside.Definition{
		Name: "etcd", Help: "etcd as it is shipped, through its official client (Docker only)",
		Nodes: 5, Timeout: settings.Duration(500 * time.Millisecond), Trace: outside.NoTrace,
		Processes: []outside.Process{{Command: []string{
			"etcd", "--name={{.Name}}", "--data-dir={{.Data}}/etcd",
			"--listen-client-urls=http://0.0.0.0:2379", "--advertise-client-urls=http://{{.IP}}:2379",
			"--listen-peer-urls=" + fmt.Sprintf(peerURL, "0.0.0.0"), "--initial-advertise-peer-urls=" + fmt.Sprintf(peerURL, "{{.IP}}"),
			`--initial-cluster={{list .Members "{name}=` + fmt.Sprintf(peerURL, "{ip}") + `"}}`,
			"--initial-cluster-state={{if .Joining}}existing{{else}}new{{end}}",
			// etcd refuses a change unless all members have been in touch for five seconds,
			// which under faults is never. The check guards only against an operator who
			// adds a member before the last one is up, and the nemesis does not.
			"--strict-reconfig-check=false",
		}}},
		Ports:  map[string]uint16{clientPort: 2379},
		Ready:  outside.Probe{HTTP: "/health"},
		Leader: outside.Action{Func: leader}, AddMember: outside.Action{Func: addMember}, RemoveMember: outside.Action{Func: removeMember},
		Connect: connect, Adapt: adapt,
	}
}

func adapt(d *outside.Definition, options settings.Values) error {
	timeout := options.Duration("timeout").Milliseconds()
	d.Env = map[string]string{"ETCD_ELECTION_TIMEOUT": fmt.Sprint(timeout), "ETCD_HEARTBEAT_INTERVAL": fmt.Sprint(timeout / 10)}
	if options[imageOption] != "" {
		d.Image = "{{.Set.image}}"
		return nil
	}
	d.Binaries = []string{"etcd"}
	if _, err := exec.LookPath("etcd"); err != nil {
		return errors.New("etcd is not on PATH: install it (Debian's package is etcd-server), or name an image with --set image=NAME")
	}
	return nil
}
