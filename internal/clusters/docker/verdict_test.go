package docker_test

import (
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/docker/docker/api/types/container"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
	"github.com/adochaos/adochaos/internal/harness"
)

// ownRun returns the name of the one run that this process has on the engine.
func ownRun(t *testing.T, engine *docker.Engine) string {
	found, err := engine.API().ContainerList(t.Context(), container.ListOptions{Filters: docker.OwnedByThisProcess()})
	if check(t, err); len(found) == 0 {
		t.Fatal("this process has no run")
	}
	return found[0].Labels["io.adochaos.run"]
}

func TestARunThatLosesItsBackendIsUnknown(t *testing.T) {
	engine := dockertest.Engine(t)
	for want, meddle := range map[string]func(*dockertest.Proxy, string) error{
		"engine has gone away": func(p *dockertest.Proxy, _ string) error { p.Vanish(); return nil },
		"removed from outside": func(_ *dockertest.Proxy, run string) error {
			return engine.API().ContainerRemove(t.Context(), run+"-n2", container.RemoveOptions{Force: true})
		},
	} {
		t.Run(want, func(t *testing.T) {
			proxy := dockertest.NewProxy(t, engine)
			forgetDockerSettings(t)
			t.Setenv("DOCKER_HOST", proxy.Host)
			containers := &harness.Containers{Notice: func(string) {}}
			defer containers.Close()
			var plan harness.Plan
			for field, text := range map[harness.Field]string{
				harness.FieldBackend: "docker", harness.FieldNodes: "3", harness.FieldNemesis: "none", harness.FieldTimeLimit: "1m",
			} {
				check(t, plan.Set(field, text))
			}
			recipe, err := containers.Prepare(t.Context(), &plan)
			check(t, err)

			var name string
			var startUp []time.Duration
			strike := sync.OnceFunc(func() {
				name = ownRun(t, engine)
				check(t, meddle(proxy, name))
			})
			runner := harness.Runner{Containers: containers}
			summary, leftover := runner.Run(t.Context(), recipe.Test(1), harness.RunOptions{Progress: func(s harness.Status) {
				if s.Phase == harness.Starting {
					startUp = append(startUp, s.Elapsed)
				}
				if s.Ops.OK > 10 {
					strike()
				}
			}})
			expectError(t, runner.Outage(), want, name)
			if summary == nil || summary.Verdict != checker.Unknown || !strings.Contains(strings.Join(summary.Reasons, ""), want) {
				t.Errorf("got the summary %+v and the error %v", summary, leftover)
			}
			if len(startUp) < 2 || slices.Max(startUp) > 0 {
				t.Errorf("while the containers started, the run's clock read %v", startUp)
			}
			check(t, engine.Sweep(t.Context(), name))
		})
	}
}
