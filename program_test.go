package adochaos_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/adochaos/adochaos"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
)

func TestMain(m *testing.M) {
	adochaos.Dispatch(islands())
	os.Exit(m.Run())
}

// islands are servers that do not replicate, so only a cluster of one is linearizable.
func islands() adochaos.Program {
	return adochaos.Program{
		Name: "islands", Serve: serveIsland, Command: []string{":7000"}, Ports: map[string]uint16{"http": 7000},
		Connect: func(_ context.Context, t adochaos.Target) (adochaos.Client, error) {
			return islandClient("http://" + t.Node.Ports["http"]), nil
		},
	}
}

// serveIsland answers with what the key held, and sets it if that was expected.
func serveIsland(args []string) error {
	var mu sync.Mutex
	values := map[string]int64{}
	return http.ListenAndServe(args[0], http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		held := values[r.URL.Path]
		if expect := r.FormValue("expect"); expect == "any" || expect == fmt.Sprint(held) {
			values[r.URL.Path], _ = strconv.ParseInt(r.FormValue("value"), 10, 64)
		}
		fmt.Fprint(w, held)
	}))
}

type islandClient string

func (c islandClient) ask(ctx context.Context, key int64, expect string, value int64) (int64, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, fmt.Sprintf("%s/%d?expect=%s&value=%d", c, key, expect, value), nil)
	if err != nil {
		return 0, fmt.Errorf("%w: %w", adochaos.ErrNoEffect, err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err
	}
	return strconv.ParseInt(string(body), 10, 64)
}

func (c islandClient) Read(ctx context.Context, key int64) (int64, error) {
	return c.ask(ctx, key, "nothing", 0)
}

func (c islandClient) Write(ctx context.Context, key, value int64) error {
	_, err := c.ask(ctx, key, "any", value)
	return err
}

func (c islandClient) CompareAndSet(ctx context.Context, key, expect, value int64) (bool, error) {
	held, err := c.ask(ctx, key, fmt.Sprint(expect), value)
	return held == expect, err
}

func (islandClient) Close() error { return nil }

func TestAProgramRunsInContainers(t *testing.T) {
	dockertest.Engine(t)
	for nodes, want := range map[int]adochaos.Verdict{1: adochaos.Valid, 2: adochaos.Invalid} {
		found := adochaos.Search(t, islands(), fmt.Sprint("--nodes=", nodes), "--time-limit=2s", "--nemesis=none", "--out="+t.TempDir())
		if found.Verdict != want || found.Runs != 1 || want == adochaos.Invalid && found.Check != "linearizable" {
			t.Errorf("%d islands are not %s: %+v", nodes, want, found)
		}
	}
}

func TestAProgramsMistakesAreNamed(t *testing.T) {
	deaf, portless := islands(), islands()
	deaf.Connect, portless.Ports = nil, nil
	for want, said := range map[string]string{
		"no Connect":         complaint(t, deaf),
		"need a port":        complaint(t, portless),
		"only in containers": complaint(t, islands(), "--backend=sim"),
	} {
		if !strings.Contains(said, want) {
			t.Errorf("want %q in %q", want, said)
		}
	}
}
