package docker_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
)

func findingOn(t *testing.T, findings []docker.Finding, topic docker.Topic) docker.Finding {
	t.Helper()
	i := slices.IndexFunc(findings, func(f docker.Finding) bool { return f.Topic == topic })
	if i < 0 {
		t.Fatalf("nothing was found about %s: %+v", topic, findings)
	}
	if f := findings[i]; f.Detail == "" || (f.Health == docker.Sound) != (f.Advice == "") {
		t.Errorf("a finding needs a detail, and advice unless it is sound: %+v", f)
	}
	return findings[i]
}

func TestDoctorPassesAWorkingEngine(t *testing.T) {
	t.Parallel()
	dockertest.Engine(t)
	findings := docker.Doctor(t.Context(), docker.DoctorOptions{})
	for _, topic := range []docker.Topic{"engine", "api", "platform", "image", "network", "containers", "nftables", "nfqueue", "swarm", "leftovers"} {
		if f := findingOn(t, findings, topic); f.Health == docker.Unfit {
			t.Errorf("%+v", f)
		}
	}
}

func TestDoctorNamesABadNodeBinary(t *testing.T) {
	t.Parallel()
	dockertest.Engine(t)
	script := filepath.Join(t.TempDir(), "script")
	check(t, os.WriteFile(script, []byte("#!/bin/sh\n"), 0o600))
	f := findingOn(t, docker.Doctor(t.Context(), docker.DoctorOptions{NodeBinary: script}), "image")
	if f.Health != docker.Unfit || !strings.Contains(f.Detail, script+" is not a Linux executable") {
		t.Errorf("%+v", f)
	}
}

// mockEngine returns the address of a server that only introduces itself.
func mockEngine(t *testing.T, api, system string) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Api-Version", api)
		fmt.Fprintf(w, `{"Version":"0.0","Os":%q,"Arch":"amd64"}`, system)
	}))
	t.Cleanup(server.Close)
	return "tcp://" + server.Listener.Addr().String()
}

func forgetDockerSettings(t *testing.T) (configDir string) {
	for _, name := range []string{"DOCKER_HOST", "DOCKER_CONTEXT", "DOCKER_CERT_PATH", "DOCKER_API_VERSION"} {
		t.Setenv(name, "")
	}
	configDir = t.TempDir()
	t.Setenv("DOCKER_CONFIG", configDir)
	return configDir
}

func TestDoctorAndConnectSayWhyAnEngineWillNotDo(t *testing.T) {
	for _, c := range []struct {
		host           string
		topic          docker.Topic
		detail, advice string
	}{
		{"unix://" + filepath.Join(forgetDockerSettings(t), "none"), "engine", "does not answer", "start Docker"},
		{"nonsense", "engine", "nonsense", "DOCKER_HOST"},
		{mockEngine(t, "", "linux"), "engine", "not as Docker does", "address"},
		{mockEngine(t, "1.40", "linux"), "api", "API 1.40", "20.10"},
		{mockEngine(t, "1.44", "windows"), "platform", "windows containers", "Linux containers"},
	} {
		t.Setenv("DOCKER_HOST", c.host)
		f := findingOn(t, docker.Doctor(t.Context(), docker.DoctorOptions{}), c.topic)
		if f.Health != docker.Unfit || !strings.Contains(f.Detail, c.detail) || !strings.Contains(f.Advice, c.advice) {
			t.Errorf("%s: got %+v, want %q and %q", c.host, f, c.detail, c.advice)
		}
		_, err := docker.Connect(t.Context())
		expectError(t, err, f.Detail, f.Advice)
	}
}

func TestConnectFollowsTheCurrentContext(t *testing.T) {
	dir, host := forgetDockerSettings(t), mockEngine(t, "1.44", "linux")
	meta := filepath.Join(dir, "contexts", "meta", fmt.Sprintf("%x", sha256.Sum256([]byte("mock"))))
	check(t, os.MkdirAll(meta, 0o700))
	check(t, os.WriteFile(filepath.Join(meta, "meta.json"), fmt.Appendf(nil, `{"Endpoints":{"docker":{"Host":%q}}}`, host), 0o600))
	check(t, os.WriteFile(filepath.Join(dir, "config.json"), []byte(`{"currentContext":"mock"}`), 0o600))
	engine, err := docker.Connect(t.Context())
	check(t, err)
	defer engine.Close()
	if got := engine.String(); !strings.Contains(got, host) || !strings.Contains(got, "API 1.44") {
		t.Errorf("connected to %s, want API 1.44 at %s", got, host)
	}
	t.Setenv("DOCKER_CONTEXT", "missing")
	_, err = docker.Connect(t.Context())
	expectError(t, err, `"missing"`, "docker context ls")
}
