package docker_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/docker/docker/api/types/container"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// patience is how long a test waits for what must happen, on a busy machine.
const patience = 60 * time.Second

// rig is a cluster whose loop runs beside the test, and its Observer.
type rig struct {
	t       testing.TB
	engine  *docker.Engine
	cluster *docker.Cluster
	loop    *loop.Loop
	close   func() error

	// The rest belongs to the loop.
	conn     clusters.Conn
	events   []history.Event
	logs     []string
	exits    map[node.ID]clusters.Exit
	troubles []error
}

func (r *rig) Event(e *history.Event)             { r.events = append(r.events, *e) }
func (r *rig) Log(id node.ID, line string)        { r.logs = append(r.logs, id.String()+": "+line) }
func (r *rig) Exited(id node.ID, e clusters.Exit) { r.exits[id] = e }
func (r *rig) Trouble(err error)                  { r.troubles = append(r.troubles, err) }

// newRig makes a cluster. It is finished when the test ends.
func newRig(t testing.TB, engine *docker.Engine, spec node.Spec) *rig {
	t.Helper()
	r := &rig{t: t, engine: engine, loop: loop.NewReal(), exits: map[node.ID]clusters.Exit{}}
	messages := puppetMessages()
	if protocol, err := build(spec); err == nil {
		messages = protocol.Messages
	}
	var err error
	if r.cluster, err = engine.NewCluster(t.Context(), docker.Options{Loop: r.loop, Spec: spec, Messages: messages, Observer: r}); err != nil {
		t.Fatal(err)
	}
	r.conn = r.cluster.Dial(1)
	stopped := make(chan struct{})
	go func() {
		r.loop.Run()
		close(stopped)
	}()
	r.close = func() error {
		r.close = nil
		r.loop.Post(r.loop.Stop)
		<-stopped
		return r.cluster.Close()
	}
	t.Cleanup(r.finish)
	return r
}

// finish closes the cluster if it is open. It must have had no trouble that the
// test did not take, and must leave nothing behind.
func (r *rig) finish() {
	if r.close == nil {
		return
	}
	if err := r.close(); err != nil {
		r.t.Error(err)
	}
	if len(r.troubles) > 0 {
		r.t.Errorf("trouble: %v", r.troubles)
	}
	if left := dockertest.Remains(r.t, r.engine, r.cluster.Name()); left != 0 {
		r.t.Errorf("Close left %d things behind", left)
	}
	if r.t.Failed() {
		r.t.Log(strings.Join(r.logs, "\n"))
	}
}

func puppets(t testing.TB, n int) *rig {
	t.Helper()
	r := newRig(t, dockertest.Engine(t), node.Spec{System: "puppet", Seed: 1})
	r.act(r.cluster.Start, node.First(n))
	return r
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// in returns the rig for a subtest.
func (r *rig) in(t *testing.T) *rig {
	outer := r.t
	r.t = t
	t.Cleanup(func() { r.t = outer })
	return r
}

// try runs a task on the loop, and waits for it.
func (r *rig) try(body func(*loop.Task) error) error {
	done := make(chan error)
	r.loop.Post(func() { r.loop.Go(func(t *loop.Task) { done <- body(t) }) })
	return <-done
}

func (r *rig) look(body func()) {
	_ = r.try(func(*loop.Task) error { body(); return nil })
}

func (r *rig) act(method func(*loop.Task, node.Set) error, nodes node.Set) {
	r.t.Helper()
	check(r.t, r.try(func(t *loop.Task) error { return method(t, nodes) }))
}

func (r *rig) restart(ids ...node.ID) {
	r.t.Helper()
	r.act(r.cluster.Kill, node.SetOf(ids...))
	r.act(r.cluster.Start, node.SetOf(ids...))
}

func (r *rig) setNetwork(n clusters.Network) {
	r.t.Helper()
	check(r.t, r.try(func(t *loop.Task) error { return r.cluster.SetNetwork(t, n) }))
}

func (r *rig) setConditions(id node.ID, c clusters.Conditions) {
	r.t.Helper()
	check(r.t, r.try(func(t *loop.Task) error { return r.cluster.SetConditions(t, id, c) }))
}

func (r *rig) send(to node.ID, m wire.Message) { r.look(func() { r.conn.Send(to, m) }) }

func (r *rig) receive(within time.Duration) (answer clusters.Answer, ok bool) {
	_ = r.try(func(t *loop.Task) error {
		answer, ok = r.conn.Receive(t, t.Now()+within)
		return nil
	})
	return answer, ok
}

// drain forgets the answers that have come.
func (r *rig) drain() {
	for ok := true; ok; {
		_, ok = r.receive(0)
	}
}

// ask returns a puppet's answer.
func (r *rig) ask(to node.ID, o order) string {
	r.t.Helper()
	r.drain()
	r.send(to, &o)
	answer, ok := r.receive(patience)
	if !ok || answer.Fate != clusters.Replied || answer.From != to {
		r.t.Fatalf("%v answered %q with %+v (in time: %v)", to, o.Verb, answer, ok)
	}
	return answer.Message.(*order).Text
}

func (r *rig) expect(to node.ID, o order, want string) {
	r.t.Helper()
	if got := r.ask(to, o); got != want {
		r.t.Fatalf("%v answered %q with %.200q, want %.200q", to, o.Verb, got, want)
	}
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > patience {
			t.Fatalf("it never came about that %s", what)
		}
	}
}

// await waits for something that the Observer hears.
func (r *rig) await(what string, holds func() bool) {
	r.t.Helper()
	eventually(r.t, what, func() (ok bool) {
		r.look(func() { ok = holds() })
		return ok
	})
}

func (r *rig) awaitLog(text string) {
	r.t.Helper()
	r.await("a log said "+text, func() bool {
		return slices.ContainsFunc(r.logs, func(line string) bool { return strings.Contains(line, text) })
	})
}

func (r *rig) container(id node.ID) string { return r.cluster.Name() + "-" + id.String() }

func (r *rig) inspect(name string) container.InspectResponse {
	r.t.Helper()
	found, err := r.engine.API().ContainerInspect(r.t.Context(), name)
	check(r.t, err)
	return found
}

func expectError(t testing.TB, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got the error %v, want one that says %q", err, phrase)
		}
	}
}
