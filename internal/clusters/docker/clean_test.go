package docker_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
)

// This test runs alone, because every new cluster cleans too.
func TestCleanRemovesADeadRunAndNoLiveOne(t *testing.T) {
	engine := dockertest.Engine(t)
	output, kill := spawn(t, "harness")
	live := puppets(t, 1)
	var name string
	_, err := fmt.Fscanln(output, &name)
	check(t, err)

	// Four containers, two volumes and a network.
	const whole = 7
	removed, err := engine.Clean(t.Context(), docker.CleanOptions{})
	check(t, err)
	if left := dockertest.Remains(t, engine, name); left != whole || removed.Live < 2 {
		t.Fatalf("Clean saw %d live runs, and left %d things of another process's", removed.Live, left)
	}

	kill()
	found := findingOn(t, docker.Doctor(t.Context(), docker.DoctorOptions{}), "leftovers")
	// Another package's tests may have cleaned meanwhile.
	if dockertest.Remains(t, engine, name) == whole && found.Health != docker.Impaired {
		t.Errorf("Doctor overlooked the dead run: %+v", found)
	}
	_, err = engine.Clean(t.Context(), docker.CleanOptions{})
	check(t, err)
	if left := dockertest.Remains(t, engine, name); left != 0 {
		t.Errorf("Clean left %d things of a dead run", left)
	}
	live.expect(1, order{Verb: "echo", Text: "unharmed"}, "unharmed")
}

func TestCleanTakesOrphansAndLeavesWhatIsInUseOrTheUsers(t *testing.T) {
	t.Parallel()
	answers := map[string]string{
		"/version": `{"Os":"linux"}`, "/info": `{"SystemTime":"2030-01-01T00:00:00Z"}`, "/networks": `[]`, "/volumes": `{}`,
		"/containers/json": `[
			{"Id":"agent","State":"running","Labels":{"io.adochaos.run":"a","io.adochaos.role":"__agent","io.adochaos.uses":"adochaos-node:used"}},
			{"Id":"shard","State":"running","Labels":{"io.adochaos.run":"b","com.docker.swarm.task":""}},
			{"Id":"orphan","Labels":{"io.adochaos.run":"c","com.docker.swarm.task":"","com.docker.swarm.node.id":"gone"}}]`,
		"/images/json": `[{"RepoTags":["adochaos-node:used"]},{"RepoTags":["adochaos-node:old","team/adochaos:pushed"]}]`,
	}
	var deleted []string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Api-Version", "1.41")
		if r.Method == http.MethodDelete {
			deleted = append(deleted, path.Base(r.URL.Path))
			fmt.Fprint(w, "[]")
		}
		if strings.Contains(r.URL.Query().Get("filters"), "io.adochaos.run=c") && strings.HasSuffix(r.URL.Path, "/containers/json") {
			fmt.Fprint(w, map[bool]string{false: `[{"Id":"orphan"}]`, true: `[]`}[slices.Contains(deleted, "orphan")])
			return
		}
		fmt.Fprint(w, answers[strings.TrimPrefix(r.URL.Path, "/v1.41")])
	}))
	engine, err := docker.ConnectTo(t.Context(), "tcp://"+server.Listener.Addr().String())
	check(t, err)
	removed, err := engine.Clean(t.Context(), docker.CleanOptions{Images: true})
	server.Close()
	if err != nil || removed != (docker.Leftovers{Runs: 1, Containers: 1, Images: 1, Live: 1}) || !slices.Equal(deleted, []string{"orphan", "adochaos-node:old"}) {
		t.Errorf("Clean deleted %v and counted %#v (%v)", deleted, removed, err)
	}
}
