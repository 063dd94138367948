package outside

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/settings"
)

func scope() *Scope {
	nodes := []Node{{Name: "n1", Index: 1, IP: "10.0.0.2"}, {Name: "n2", Index: 2, IP: "10.0.0.3"}, {Name: "n3", Index: 3, IP: "10.0.0.4"}}
	return &Scope{
		Node: nodes[1], Members: nodes, Peers: []Node{nodes[0], nodes[2]}, First: nodes[0], Data: "/data",
		Set: settings.Values{"odd": `a b; $(c) "{{.Name}}"`, "empty": ""},
	}
}

func TestEachTemplateIsOneArgument(t *testing.T) {
	got, err := scope().RenderArgs([]string{
		"--id={{.Name}}/{{.Index}}", `{{list .Peers "{index}:{name}={ip}"}}`, "{{.Set.odd}}", "{{.Set.empty}}", "",
		"{{if .Joining}}--join{{end}}", "{{- if not .Joining}}--seed={{.First.IP}}{{end}}",
	})
	want := []string{"--id=n2/2", "1:n1=10.0.0.2,3:n3=10.0.0.4", `a b; $(c) "{{.Name}}"`, "", "", "--seed=10.0.0.2"}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestALaunchHasThePathsOfTheContainer(t *testing.T) {
	d := &Definition{
		Binaries: []string{"./bin/kvd"}, Processes: []Process{{Command: []string{"./bin/kvd", "./bin/kvd"}}},
		Files: map[string]string{"kv.conf": "{{.Name}}", "/etc/kv": "{{.Data}}"},
	}
	l, err := d.Launch(scope())
	if err != nil || !slices.Equal(l.Processes[0].Command, []string{BinDir + "/kvd", "./bin/kvd"}) || l.Files["/data/kv.conf"] != "n2" || l.Files["/etc/kv"] != "/data" {
		t.Errorf("got %+v, %v", l, err)
	}
}

func TestWhatIsMissingFromThisMachineNamesItsFix(t *testing.T) {
	dir := t.TempDir()
	for name, mode := range map[string]os.FileMode{"server": 0o755, "plain": 0o644} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, mode); err != nil {
			t.Fatal(err)
		}
	}
	server := []string{"./server"}
	for want, d := range map[string]Definition{
		`binary: "no-such-server" is not on PATH: install it`: {Binaries: []string{"no-such-server"}},
		"write ./server":                {Binaries: []string{"server"}},
		"does not exist: build it":      {Binaries: []string{"./bin/server"}},
		"not executable: run chmod +x":  {Binaries: []string{"./plain"}},
		"holds no Dockerfile":           {Build: "."},
		`client: "no-such-client" is`:   {Binaries: server, Client: []string{"no-such-client"}},
		"copy./lib: stat":               {Binaries: server, Copy: map[string]string{"/lib": "lib"}},
		"copy.lib: the key must be an ": {Binaries: server, Copy: map[string]string{"lib": "plain"}},
	} {
		d.Dir, d.Processes = dir, []Process{{Command: server}}
		_, err := d.Locate(nil)
		if _, placed := errors.AsType[*Mistake](err); !placed || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
