package sim_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/sim"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/settings"
)

type note struct{ n uint32 }

func (m *note) Code(c *wire.Coder) { wire.Uint(c, &m.n) }

// puppet is a node with no rules, which shows what a fault looks like to a protocol.
type puppet struct {
	node.Env
	task     *loop.Task
	heard    []uint32
	last     time.Duration
	timeouts []time.Duration
	onNote   func()
}

func (p *puppet) Request(node.Client, wire.Message) {}
func (p *puppet) Timeout(node.Timer)                { p.timeouts = append(p.timeouts, p.task.Now()) }

func (p *puppet) Receive(_ node.ID, m wire.Message) {
	if p.heard, p.last = append(p.heard, m.(*note).n), p.task.Now(); p.onNote != nil {
		p.onNote()
	}
}

type rig struct {
	*sim.Cluster
	*loop.Task
	nodes [3]*puppet
	exits []clusters.Exit
}

func (*rig) Event(*history.Event)                {}
func (*rig) Log(node.ID, string)                 {}
func (*rig) Trouble(error)                       {}
func (r *rig) Exited(_ node.ID, e clusters.Exit) { r.exits = append(r.exits, e) }

const one, both = node.Set(2), node.Set(6)

// onRig runs a test on two puppets. Messages and syncs take a millisecond.
func onRig(test func(r *rig)) {
	l, r := loop.NewVirtual(), &rig{}
	r.Cluster = sim.New(sim.Options{
		Loop: l, Observer: r, Steady: true, Settings: settings.Values{"latency": "1ms", "sync-time": "1ms"},
		Protocol: node.Protocol{Messages: wire.NewTable(&note{}), Boot: func(env node.Env) node.Node {
			r.nodes[env.Self()] = &puppet{Env: env, task: r.Task}
			return r.nodes[env.Self()]
		}},
	})
	r.Task = l.Go(func(t *loop.Task) {
		_ = r.Start(t, both)
		test(r)
	})
	l.Run()
}

// send returns what arrives of a thousand messages.
func (r *rig) send(from, to node.ID) []uint32 {
	r.nodes[to].heard = nil
	for n := range uint32(1000) {
		r.nodes[from].Send(to, &note{n})
	}
	r.Sleep(time.Second)
	return r.nodes[to].heard
}

func (r *rig) restart() []byte {
	_ = r.Kill(r.Task, one)
	_ = r.Start(r.Task, one)
	data, _ := r.nodes[1].Disk().Load()
	return data
}

func (r *rig) store(text string) (took time.Duration, err error) {
	start := r.Now()
	r.nodes[1].Disk().Append([]byte(text), func(e error) { took, err = r.Now()-start, e })
	r.Sleep(time.Second)
	return took, err
}

func TestALinkFaultActsInOneDirectionAndOutlastsARestart(t *testing.T) {
	for name, c := range map[string]struct {
		link    clusters.Link
		arrive  float64
		ordered bool
		last    time.Duration
	}{
		"cut":       {clusters.Link{Cut: true}, 0, true, 0},
		"loss":      {clusters.Link{Loss: 0.3}, 700, true, 0},
		"duplicate": {clusters.Link{Duplicate: 0.3}, 1300, true, 0},
		"reorder":   {clusters.Link{Reorder: 0.3}, 1000, false, 0},
		"delay":     {clusters.Link{Delay: 50 * time.Millisecond}, 1000, true, 51 * time.Millisecond},
		"jitter":    {clusters.Link{Delay: 50 * time.Millisecond, Jitter: 50 * time.Millisecond}, 1000, false, 95 * time.Millisecond},
	} {
		onRig(func(r *rig) {
			_ = r.SetNetwork(r.Task, clusters.Network{{From: 1, To: 2}: c.link})
			r.restart()
			got := r.send(1, 2)
			if math.Abs(float64(len(got))-c.arrive) > c.arrive/20 || slices.IsSorted(got) != c.ordered || r.nodes[2].last < c.last {
				t.Errorf("%s: %d arrived, the last at %v, in order: %v", name, len(got), r.nodes[2].last, slices.IsSorted(got))
			}
			back := r.send(2, 1)
			_ = r.SetNetwork(r.Task, nil)
			for _, sound := range [][]uint32{back, r.send(1, 2)} {
				if len(sound) != 1000 || !slices.IsSorted(sound) {
					t.Errorf("%s: %d arrived over a sound link", name, len(sound))
				}
			}
		})
	}
}

func TestAPausedNodeCatchesUpAndAKilledOneDoesNot(t *testing.T) {
	onRig(func(r *rig) {
		r.nodes[1].SetTimer(0, time.Millisecond)
		_ = r.Pause(r.Task, one)
		if got := r.send(2, 1); len(got)+len(r.nodes[1].timeouts) > 0 {
			t.Error("a paused node took steps")
		}
		if _ = r.Resume(r.Task, one); len(r.nodes[1].heard) != 1000 || len(r.nodes[1].timeouts) != 1 {
			t.Errorf("it woke to %d messages and %d timeouts", len(r.nodes[1].heard), len(r.nodes[1].timeouts))
		}
		r.nodes[1].SetTimer(0, time.Millisecond)
		_ = r.Kill(r.Task, one)
		if got := r.send(2, 1); len(got) > 0 || len(r.nodes[1].timeouts) > 1 {
			t.Error("a killed node took steps")
		}
	})
}

func TestOnlyAPowerLossTakesWhatWasNotSynced(t *testing.T) {
	const whole = "synced cached"
	seen := map[string]bool{}
	for seed := range uint64(40) {
		onRig(func(r *rig) {
			_, _ = r.store("synced ")
			r.nodes[1].Disk().Append([]byte("cached"), func(error) { t.Error("a sync outlived its node") })
			if got := r.restart(); string(got) != whole {
				t.Errorf("a kill left %q", got)
			}
			_ = r.CutPower(r.Task, one, seed)
			got := string(r.restart())
			rest, kept := strings.CutPrefix(got, "synced ")
			switch {
			case !kept || !strings.HasPrefix(whole, strings.TrimRight(got, "\x00")):
				t.Errorf("a power loss left %q", got)
			case rest == "":
				seen["gone"] = true
			case strings.HasSuffix(rest, "\x00"):
				seen["zeroed"] = true
			case rest != "cached":
				seen["cut"] = true
			}
		})
	}
	if len(seen) != 3 {
		t.Errorf("saw only %v", seen)
	}
}

func TestDiskFaults(t *testing.T) {
	onRig(func(r *rig) {
		set := func(d clusters.Disk) { _ = r.SetConditions(r.Task, 1, clusters.Conditions{Disk: d}) }
		set(clusters.Disk{SlowBy: 100 * time.Millisecond})
		if took, err := r.store("slow"); err != nil || took != 101*time.Millisecond {
			t.Errorf("a slow sync took %v: %v", took, err)
		}
		set(clusters.Disk{FailSync: true})
		if _, err := r.store("lost"); err == nil || string(r.restart()) != "slow" {
			t.Errorf("a failing sync gave %v", err)
		}
		set(clusters.Disk{FlipBit: 9})
		if got := r.restart(); string(got) != "snow" {
			t.Errorf("with a flipped bit the disk holds %q", got)
		}
		if set(clusters.Disk{}); string(r.restart()) != "slow" {
			t.Error("healing did not mend the bit")
		}
		set(clusters.Disk{Full: true})
		if _, err := r.store("more"); err == nil || bytes.HasSuffix(r.restart(), []byte("more")) {
			t.Errorf("a write to a full disk gave %v", err)
		}
	})
}

func TestClockFaultsTouchOneNode(t *testing.T) {
	const s = time.Second
	for name, c := range map[string]struct {
		clock clusters.Clock
		// ahead is how far the clock is from true after 3 s, and alarm when a timer of 2 s goes off.
		ahead, alarm time.Duration
	}{
		"forward": {clusters.Clock{Offset: time.Minute}, time.Minute, 2 * s},
		"back":    {clusters.Clock{Offset: -time.Minute}, -time.Minute, 2 * s},
		"fast":    {clusters.Clock{Drift: 1}, 3 * s, s},
		"slow":    {clusters.Clock{Drift: -0.25}, -3 * s / 4, 8 * s / 3},
		"strobe":  {clusters.Clock{Strobe: time.Minute, Period: s}, time.Minute, s},
	} {
		onRig(func(r *rig) {
			_ = r.SetConditions(r.Task, 1, clusters.Conditions{Clock: c.clock})
			r.nodes[1].SetTimer(0, 2*s)
			r.Sleep(3 * s)
			if ahead := r.nodes[1].Now() - r.nodes[2].Now(); ahead != c.ahead || !slices.Equal(r.nodes[1].timeouts, []time.Duration{c.alarm}) {
				t.Errorf("%s: ahead by %v, with timeouts at %v", name, ahead, r.nodes[1].timeouts)
			}
		})
	}
}

func TestAPanicEndsOnlyItsNode(t *testing.T) {
	onRig(func(r *rig) {
		r.nodes[1].onNote = func() { panic("broken") }
		if got := r.send(2, 1); len(got) != 1 || !slices.Equal(r.exits, []clusters.Exit{{Reason: "panic: broken"}}) {
			t.Errorf("it took %d messages, and the exits are %v", len(got), r.exits)
		}
		if r.restart(); len(r.send(1, 2)) != 1000 {
			t.Error("the cluster did not go on")
		}
	})
}
