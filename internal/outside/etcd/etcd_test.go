package etcd_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/images"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/outside/etcd"
	"github.com/adochaos/adochaos/internal/outside/outsidetest"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

const second = settings.Duration(time.Second)

func TestMain(m *testing.M) { outsidetest.Main(m, nil) }

func scheduled(strikes ...nemesis.Strike) harness.Plan {
	return harness.Plan{Test: harness.Test{System: "etcd", Schedule: strikes}}
}

// packedImage returns the tag of an image of this machine's etcd.
func packedImage(t *testing.T) string {
	t.Helper()
	path, _ := exec.LookPath("etcd")
	src := outside.Source{Binaries: []string{path}}
	image, err := images.PackPrograms(src, runtime.GOARCH)
	if err == nil {
		_, err = dockertest.Engine(t).ProgramImage(t.Context(), src, func(string) {})
	}
	if err != nil {
		t.Fatal(err)
	}
	return image.Tag
}

func TestFaultsAndANewMemberRaiseNoAlarm(t *testing.T) {
	outsidetest.Need(t, "etcd")
	t.Parallel()
	s, err := outsidetest.Run(t, scheduled(
		nemesis.Strike{Faults: []nemesis.Fault{{Nemesis: nemesis.Reconfigure, Nodes: node.SetOf(2, 3, 4, 5)}}},
		nemesis.Strike{Wait: second, Faults: []nemesis.Fault{{Nemesis: nemesis.Kill, Aim: nemesis.Leader, For: second}}},
		nemesis.Strike{Wait: second, Faults: []nemesis.Fault{{Nemesis: nemesis.Partition, Aim: nemesis.Leader, For: 2 * second}}},
	), "nodes=4 nemesis=reconfigure,kill,partition time-limit=6s")
	if err != nil || s.Verdict != checker.Valid || !s.OutsideOnly || s.Faults["reconfigure"] == 0 {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestARemovedLeaderMayExit(t *testing.T) {
	outsidetest.Need(t, "etcd")
	t.Parallel()
	s, err := outsidetest.Run(t, scheduled(
		nemesis.Strike{Faults: []nemesis.Fault{{Nemesis: nemesis.Reconfigure, Shape: nemesis.Evict, Aim: nemesis.Leader}}},
	), "nodes=4 nemesis=reconfigure time-limit=3s")
	if err != nil || s.Verdict != checker.Valid || s.Faults["reconfigure"] != 1 {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestSerializableReadsAreCaughtInAnImage(t *testing.T) {
	outsidetest.Need(t, "etcd")
	t.Parallel()
	s, err := outsidetest.Run(t, scheduled(
		nemesis.Strike{Faults: []nemesis.Fault{{Nemesis: nemesis.Partition, Aim: nemesis.Follower}}},
	), "nodes=3 nemesis=partition concurrency=30 time-limit=6s set=keys=1 set=reads=serializable set=image="+packedImage(t))
	if err != nil || s.Checks[checker.Linearizable].Verdict != checker.Invalid {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestABuildRunsItsOwnCommandAsItsOwnUser(t *testing.T) {
	outsidetest.Need(t, "etcd")
	t.Parallel()
	d := etcd.Definition()
	d.Build, d.Processes, d.Adapt = t.TempDir(), nil, nil
	d.Env = map[string]string{"ETCD_LISTEN_CLIENT_URLS": "http://0.0.0.0:2379", "ETCD_ADVERTISE_CLIENT_URLS": "http://{{.Name}}:2379"}
	dockerfile := fmt.Sprintf("FROM %s\nUSER 1000\nENTRYPOINT [\"etcd\"]\nCMD [\"--data-dir=/data/etcd\"]\n", packedImage(t))
	if err := os.WriteFile(filepath.Join(d.Build, "Dockerfile"), []byte(dockerfile), 0o600); err != nil {
		t.Fatal(err)
	}
	defer dockertest.RemoveBuild(t, d.Build)
	d.Leader = outside.Action{}
	s, err := outsidetest.Run(t, harness.Plan{Test: harness.Test{Definition: d}}, "nodes=1 nemesis=none time-limit=1s")
	if err != nil || s.Verdict != checker.Valid {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestAMissingEtcdNamesItsFix(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := outsidetest.Run(t, scheduled(), ""); err == nil || !strings.Contains(err.Error(), "etcd-server") {
		t.Errorf("got %v", err)
	}
}
