package docker

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"path/filepath"

	"github.com/docker/docker/client"
	"github.com/docker/go-connections/tlsconfig"
)

// findEndpoint returns the way to the engine, and where that was found.
func findEndpoint() (opts []client.Opt, origin string, err error) {
	if os.Getenv(client.EnvOverrideHost) != "" {
		return []client.Opt{client.FromEnv}, client.EnvOverrideHost, nil
	}
	home, _ := os.UserHomeDir() // Without a home, there is no configuration to find.
	dir := cmp.Or(os.Getenv("DOCKER_CONFIG"), filepath.Join(home, ".docker"))
	name := os.Getenv("DOCKER_CONTEXT")
	if name == "" {
		var config struct{ CurrentContext string }
		err := readJSON(filepath.Join(dir, "config.json"), &config)
		// Like the docker command, go on if the file is missing or not ours to read.
		if _, unreadable := errors.AsType[*fs.PathError](err); err != nil && !unreadable {
			return nil, "", fmt.Errorf("cannot tell the current Docker context: %w", err)
		}
		name = config.CurrentContext
	}
	if name == "" || name == "default" {
		return []client.Opt{client.FromEnv}, "the default context", nil
	}
	origin = fmt.Sprintf("the context %q", name)
	if opts, err = contextEndpoint(filepath.Join(dir, "contexts"), name); err != nil {
		return nil, "", fmt.Errorf("cannot use %s: %w", origin, err)
	}
	return opts, origin, nil
}

func contextEndpoint(store, name string) ([]client.Opt, error) {
	id := fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
	var meta struct {
		Endpoints map[string]struct {
			Host          string
			SkipTLSVerify bool
		}
	}
	if err := readJSON(filepath.Join(store, "meta", id, "meta.json"), &meta); err != nil {
		return nil, err
	}
	endpoint := meta.Endpoints["docker"]
	opts := []client.Opt{client.WithHost(endpoint.Host), client.WithVersionFromEnv()}
	pem := func(file string) string {
		path := filepath.Join(store, "tls", id, "docker", file)
		if _, err := os.Stat(path); err != nil {
			return ""
		}
		return path
	}
	keys := tlsconfig.Options{
		CAFile: pem("ca.pem"), CertFile: pem("cert.pem"), KeyFile: pem("key.pem"), InsecureSkipVerify: endpoint.SkipTLSVerify,
	}
	if keys.CAFile == "" && keys.CertFile == "" && !keys.InsecureSkipVerify {
		return opts, nil
	}
	config, err := tlsconfig.Client(keys)
	if err != nil {
		return nil, err
	}
	secure := &http.Client{Transport: &http.Transport{TLSClientConfig: config}, CheckRedirect: client.CheckRedirect}
	return append([]client.Opt{client.WithHTTPClient(secure)}, opts...), nil
}

func readJSON[T any](path string, into *T) error {
	data, err := os.ReadFile(path)
	if err != nil || len(data) == 0 {
		return err
	}
	if err := json.Unmarshal(data, into); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// remoteness bars an engine whose 127.0.0.1 is plainly not ours.
func remoteness(host string) *obstacle {
	u, err := url.Parse(host)
	if err == nil && u.Scheme == "tcp" && u.Hostname() != "localhost" {
		if addr, _ := netip.ParseAddr(u.Hostname()); !addr.IsLoopback() {
			cause := fmt.Errorf("the Docker engine at %s is on another machine, and nodes publish their ports on its 127.0.0.1 only", host)
			return &obstacle{networkTopic, cause, "run adochaos there"}
		}
	}
	return nil
}
