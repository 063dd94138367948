package docker_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
	"github.com/adochaos/adochaos/internal/images"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/systems"
)

func build(spec node.Spec) (node.Protocol, error) {
	if spec.System == "puppet" {
		return node.Protocol{Messages: puppetMessages(), Boot: bootPuppet}, nil
	}
	return (*systems.Catalog)(nil).Build(spec)
}

// TestMain lets the test binary be the other programs that the tests need.
func TestMain(m *testing.M) {
	images.Dispatch(build)
	parts := map[string]func(args []string) error{"harness": playHarness, "job": playJob, "stranger": playStranger, "shard": playShard}
	if len(os.Args) < 2 || parts[os.Args[1]] == nil {
		os.Exit(dockertest.Run(m))
	}
	if err := parts[os.Args[1]](os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// playHarness runs one node and pauses another, prints the cluster's name, and
// stays until its standard input ends.
func playHarness([]string) error {
	engine, err := docker.Connect(context.Background())
	if err != nil {
		return err
	}
	r := &rig{loop: loop.NewReal()}
	opts := docker.Options{Loop: r.loop, Spec: node.Spec{System: "puppet"}, Messages: puppetMessages(), Observer: r}
	if r.cluster, err = engine.NewCluster(context.Background(), opts); err != nil {
		return err
	}
	defer r.cluster.Close()
	go r.loop.Run()
	if err := r.try(func(t *loop.Task) error { return r.cluster.Start(t, node.First(2)) }); err != nil {
		return err
	}
	if err := r.try(func(t *loop.Task) error { return r.cluster.Pause(t, node.SetOf(2)) }); err != nil {
		return err
	}
	fmt.Println(r.cluster.Name())
	_, err = io.Copy(io.Discard, os.Stdin)
	return err
}

// playJob runs a job that never ends, until its standard input does.
func playJob([]string) error {
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		defer cancel()
		_, _ = io.Copy(io.Discard, os.Stdin)
	}()
	engine, err := docker.Connect(ctx)
	if err == nil {
		_, err = engine.RunJob(ctx, shardsThat("hang"))
	}
	return err
}

// spawn starts a part in a process of its own, and returns its output and the way
// to kill it.
func spawn(t *testing.T, part string) (output io.Reader, kill func()) {
	t.Helper()
	self, err := os.Executable()
	check(t, err)
	cmd := exec.Command(self, part)
	cmd.Stderr = os.Stderr
	stay, err := cmd.StdinPipe()
	check(t, err)
	output, err = cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() {
		stay.Close()
		_ = cmd.Wait()
	})
	return output, func() {
		check(t, cmd.Process.Kill())
		expectError(t, cmd.Wait(), "killed")
	}
}

// playStranger shows that there is a path to a node, and then tells of all that
// reaches it.
func playStranger(args []string) error {
	tcp, err := net.Listen("tcp4", ":9000")
	if err != nil {
		return err
	}
	udp, err := net.ListenPacket("udp4", ":9000")
	if err != nil {
		return err
	}
	if _, err := net.Dial("tcp4", args[0]); err != nil {
		return err
	}
	fmt.Println("connected to the node")
	go func() {
		_, from, _ := udp.ReadFrom(make([]byte, 64))
		fmt.Println("reached by", from)
	}()
	conn, err := tcp.Accept()
	if err == nil {
		fmt.Println("reached by", conn.RemoteAddr())
	}
	return err
}
