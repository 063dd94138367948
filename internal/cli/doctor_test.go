package cli

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/docker"
)

// askEngine runs a command against the engine at host, and decodes its JSON.
func askEngine[T any](t *testing.T, host, command string) (result T, code int) {
	t.Helper()
	t.Setenv("DOCKER_HOST", host)
	t.Setenv("DOCKER_CERT_PATH", "")
	t.Setenv("DOCKER_API_VERSION", "")
	out, err := os.Create(filepath.Join(t.TempDir(), "stdout"))
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	defer func(was *os.File) { os.Stdout = was }(os.Stdout)
	os.Stdout = out
	code = execute(nil, []string{command, "--json"})
	text, err := os.ReadFile(out.Name())
	if err != nil || json.Unmarshal(text, &result) != nil {
		t.Fatalf("%s printed %q (%v)", command, text, err)
	}
	return result, code
}

func TestDoctorFailsWithoutAnEngine(t *testing.T) {
	d, code := askEngine[diagnosis](t, "unix://"+filepath.Join(t.TempDir(), "none"), "doctor")
	if code != 1 || d.Ready || len(d.Findings) != 1 || d.Findings[0].Advice == "" {
		t.Errorf("got the code %d and %+v", code, d)
	}
}

func TestCleanCountsWhatItRemoves(t *testing.T) {
	answers := map[string]string{
		"/version": `{"Os":"linux"}`, "/info": `{"SystemTime":"2030-01-01T00:00:00Z"}`, "/volumes": `{}`, "/containers/json": `[]`,
		"/networks": `[{"Id":"old","Created":"2020-01-01T00:00:00Z","Labels":{"io.adochaos.run":"dead"}}]`,
	}
	engine := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Api-Version", "1.41")
		fmt.Fprint(w, answers[strings.TrimPrefix(r.URL.Path, "/v1.41")])
	}))
	defer engine.Close()
	removed, code := askEngine[docker.Leftovers](t, "tcp://"+engine.Listener.Addr().String(), "clean")
	if code != 0 || removed != (docker.Leftovers{Runs: 1, Networks: 1}) {
		t.Errorf("got the code %d and %#v", code, removed)
	}
}
