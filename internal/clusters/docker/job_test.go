package docker_test

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/api/types/network"
	"github.com/docker/docker/api/types/swarm"

	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
)

// bulk is one long line and more, none of it text.
func bulk(shard int) []byte {
	data, _ := io.ReadAll(io.LimitReader(rand.NewChaCha8([32]byte{byte(shard)}), 200_000))
	return append(bytes.Repeat([]byte{0xff}, 100_000), data...)
}

// goAhead is the file that a shard may be told to wait for.
const goAhead = "/go-ahead"

// playShard takes its number, its input, and a deed for each shard.
func playShard(args []string) error {
	shard, err := strconv.Atoi(args[0])
	if err != nil {
		return err
	}
	input, err := os.ReadFile(args[1])
	if err != nil {
		return err
	}
	switch args[2+shard] {
	case "hang":
		time.Sleep(time.Hour)
	case "die":
		fmt.Println("half a result")
		self, _ := os.FindProcess(os.Getpid())
		return self.Kill()
	case "wait":
		for _, err := os.Stat(goAhead); err != nil; _, err = os.Stat(goAhead) {
			time.Sleep(50 * time.Millisecond)
		}
	}
	fmt.Fprint(os.Stderr, "shard ", shard)
	if _, err = os.Stdout.Write(append(input, bulk(shard)...)); err == nil {
		os.Exit(shard)
	}
	return err
}

func shardsThat(deeds ...string) docker.Job {
	return docker.Job{
		Shards: len(deeds), Input: []byte("{{.Task.ID}}\x00\r\n"),
		Args: append([]string{"shard", docker.ShardNumber, docker.JobInput}, deeds...),
	}
}

func expectResult(t *testing.T, job docker.Job, got docker.ShardOutput, shard, losses int) {
	t.Helper()
	if !bytes.Equal(got.Stdout, slices.Concat(job.Input, bulk(shard))) {
		t.Errorf("shard %d printed %d bytes, and not the right ones", shard, len(got.Stdout))
	}
	if got.Stdout = nil; got.Shard != shard || got.Lost != "" || got.ExitCode != shard || got.Stderr != fmt.Sprint("shard ", shard) || got.Losses != losses {
		t.Errorf("shard %d gave %+v", shard, got)
	}
}

func taskFilter() filters.Args { return filters.NewArgs(filters.Arg("label", "com.docker.swarm.task")) }

func services(t *testing.T, engine *docker.Engine) int {
	found, err := engine.API().ServiceList(t.Context(), swarm.ServiceListOptions{})
	check(t, err)
	return len(found)
}

func runJob(ctx context.Context, t *testing.T, engine *docker.Engine, job docker.Job) ([]docker.ShardOutput, error) {
	t.Helper()
	outputs, jobErr := engine.RunJob(ctx, job)
	if len(outputs) != job.Shards {
		t.Fatalf("got %d outputs (%v)", len(outputs), jobErr)
	}
	if left := services(t, engine); left > 0 {
		t.Errorf("%d services are left", left)
	}
	eventually(t, "the job's containers were gone", func() bool {
		left, err := engine.API().ContainerList(t.Context(), container.ListOptions{All: true, Filters: taskFilter()})
		return err == nil && len(left) == 0
	})
	return outputs, jobErr
}

// foreignNetworks lists the networks that no run has made.
func foreignNetworks(t *testing.T, engine *docker.Engine) (names []string) {
	networks, err := engine.API().NetworkList(t.Context(), network.ListOptions{})
	check(t, err)
	for _, n := range networks {
		if !strings.HasPrefix(n.Name, "adochaos-") {
			names = append(names, n.Name)
		}
	}
	return slices.Sorted(slices.Values(names))
}

func TestSwarm(t *testing.T) {
	t.Parallel()
	var before []string
	withoutSwarm := func(t *testing.T) {
		engine := dockertest.NoSwarm(t)
		_, err := engine.RunJob(t.Context(), shardsThat("work"))
		expectError(t, err, "docker swarm init")
		if now := foreignNetworks(t, engine); before == nil {
			before = now
		} else if !slices.Equal(now, before) {
			t.Errorf("the networks were %v and are %v", before, now)
		}
	}
	t.Run("before", withoutSwarm)
	t.Run("jobs", func(t *testing.T) {
		engine := dockertest.Swarm(t)
		t.Run("results and losses", func(t *testing.T) { testResultsAndLosses(t, engine) })
		t.Run("a missing image", func(t *testing.T) { testMissingImage(t, engine) })
		t.Run("a retry and a cancel", func(t *testing.T) { testRetryAndCancel(t, engine) })
		t.Run("a dead harness", func(t *testing.T) { testCleaningAJob(t, engine) })
		t.Run("on loopback", func(t *testing.T) { testSwarmAddress(t, engine) })
	})
	t.Run("after", withoutSwarm)
}

func testSwarmAddress(t *testing.T, engine *docker.Engine) {
	info, err := engine.API().Info(t.Context())
	if check(t, err); info.Swarm.Nodes != 1 || !strings.HasPrefix(info.Swarm.RemoteManagers[0].Addr, "127.0.0.1:") {
		t.Errorf("the swarm is %+v", info.Swarm)
	}
	// Where the engine shares this kernel, its sockets show: gossip on 7946, the tunnel on 4789.
	for _, table := range []string{"tcp", "udp", "tcp6", "udp6"} {
		sockets, _ := os.ReadFile("/proc/net/" + table)
		for _, port := range []int{7946, 4789} {
			if bytes.Contains(sockets, fmt.Appendf(nil, "00000000:%04X ", port)) {
				t.Errorf("%s port %d is open on every address", table, port)
			}
		}
	}
}

func testResultsAndLosses(t *testing.T, engine *docker.Engine) {
	job := shardsThat("work", "work", "die", "work")
	job.Attempts = 2
	outputs, err := runJob(t.Context(), t, engine, job)
	check(t, err)
	for _, shard := range []int{0, 1, 3} {
		expectResult(t, job, outputs[shard], shard, 0)
	}
	if got := outputs[2]; !strings.Contains(got.Lost, "signal: killed") || got.Losses != 2 || got.Stdout != nil {
		t.Errorf("the shard that dies gave %+v", got)
	}
}

func testMissingImage(t *testing.T, engine *docker.Engine) {
	job := shardsThat("work")
	// An image that is named by its id is never pulled.
	job.Image, job.Attempts = "sha256:"+strings.Repeat("0", 64), 1
	outputs, err := runJob(t.Context(), t, engine, job)
	if check(t, err); !strings.Contains(outputs[0].Lost, "No such image") {
		t.Errorf("got %+v", outputs[0])
	}
}

func testCleaningAJob(t *testing.T, engine *docker.Engine) {
	afterClean := func() int {
		_, err := engine.Clean(t.Context(), docker.CleanOptions{})
		check(t, err)
		return services(t, engine)
	}
	_, kill := spawn(t, "job")
	eventually(t, "the job began", func() bool { return services(t, engine) == 1 })
	if afterClean() != 1 {
		t.Error("Clean removed a live job")
	}
	if kill(); afterClean() != 0 {
		t.Error("Clean left a dead job")
	}
}

// testRetryAndCancel has shard 1 lose its container, and ends the job once that
// shard has finished all the same.
func testRetryAndCancel(t *testing.T, engine *docker.Engine) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*patience)
	defer cancel()
	job := shardsThat("hang", "wait")
	job.Progress = func(line string) {
		if strings.HasPrefix(line, "shard 1 of 2 has finished") {
			cancel()
		}
	}
	meddled := make(chan error, 1)
	go func() { meddled <- meddleWithSlotOne(ctx, engine) }()
	outputs, err := runJob(ctx, t, engine, job)
	if !errors.Is(err, context.Canceled) || outputs[0].Lost != "it was interrupted" {
		t.Errorf("got the error %v, and %+v for the shard that hangs", err, outputs[0])
	}
	check(t, <-meddled)
	expectResult(t, job, outputs[1], 1, 1)
}

// meddleWithSlotOne removes the slot's first container, and lets its second go ahead.
func meddleWithSlotOne(ctx context.Context, engine *docker.Engine) error {
	var file bytes.Buffer
	archive := tar.NewWriter(&file)
	if err := errors.Join(archive.WriteHeader(&tar.Header{Name: goAhead[1:]}), archive.Close()); err != nil {
		return err
	}
	for api, first := engine.API(), ""; ; time.Sleep(100 * time.Millisecond) {
		running, err := api.ContainerList(ctx, container.ListOptions{Filters: taskFilter()})
		i := slices.IndexFunc(running, func(c container.Summary) bool { return strings.Contains(c.Names[0], ".1.") && c.ID != first })
		switch {
		case err != nil || i < 0:
		case first == "":
			first = running[i].ID
			err = api.ContainerRemove(ctx, first, container.RemoveOptions{Force: true})
		default:
			return api.CopyToContainer(context.WithoutCancel(ctx), running[i].ID, "/", &file, container.CopyToContainerOptions{})
		}
		if err != nil {
			return err
		}
	}
}
