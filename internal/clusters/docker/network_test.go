package docker_test

import (
	"crypto/rand"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/clusters/docker/dockertest"
	"github.com/adochaos/adochaos/internal/needs"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// hears has from send a word, and reports whether to has heard it by now.
func (r *rig) hears(from, to node.ID, word string) bool {
	r.t.Helper()
	r.send(from, &order{Verb: "tell", To: to, Text: word})
	return strings.Contains(r.ask(to, order{Verb: "heard"}), from.String()+":"+word)
}

// expectLinks checks every link among n nodes. The cut ones have as long as the
// sound ones took, and a while more.
func (r *rig) expectLinks(n int, cuts clusters.Network) {
	r.t.Helper()
	word := rand.Text()
	for round := range 5 {
		for from := range node.First(n).All() {
			for to := range node.First(n).All() {
				if cuts[clusters.Edge{From: from, To: to}].Cut {
					if r.hears(from, to, word) {
						r.t.Fatalf("%v heard %v across a cut", to, from)
					}
				} else if round == 1 {
					eventually(r.t, to.String()+" heard "+from.String(), func() bool { return r.hears(from, to, word) })
				}
			}
		}
		time.Sleep(100 * time.Millisecond)
	}
}

func TestCuts(t *testing.T) {
	t.Parallel()
	r := puppets(t, 3)
	cut := clusters.Link{Cut: true}
	r.expectLinks(3, nil)

	t.Run("both ways, and after a restart", func(t *testing.T) {
		cuts := clusters.Network{{From: 1, To: 2}: cut, {From: 2, To: 1}: cut}
		r.in(t).setNetwork(cuts)
		r.expectLinks(3, cuts)
		r.restart(1, 2)
		r.expectLinks(3, cuts)
	})
	t.Run("one way, and after a restart", func(t *testing.T) {
		cuts := clusters.Network{{From: 1, To: 2}: cut, {From: 3, To: 2}: cut}
		r.in(t).setNetwork(cuts)
		r.expectLinks(3, cuts)
		r.restart(1, 2)
		r.expectLinks(3, cuts)
	})
	t.Run("around a node that is yet to be made", func(t *testing.T) {
		cuts := clusters.Network{{From: 4, To: 1}: cut, {From: 2, To: 4}: cut}
		r.in(t).setNetwork(cuts)
		r.act(r.cluster.Start, node.First(4))
		r.expectLinks(4, cuts)
	})
	t.Run("healed", func(t *testing.T) {
		r.in(t).setNetwork(nil)
		r.expectLinks(4, nil)
	})
	t.Run("the new node is a container, which stops when it is taken out", func(t *testing.T) {
		if state := r.in(t).inspect(r.container(4)).State; !state.Running {
			t.Errorf("the new node is %s", state.Status)
		}
		r.act(r.cluster.Kill, node.SetOf(4))
		if state := r.inspect(r.container(4)).State; state.Running || state.ExitCode != 128+9 {
			t.Errorf("the node that was taken out is %s, with the code %d", state.Status, state.ExitCode)
		}
		r.expectLinks(3, nil)
	})
}

const sprayed = 400

// spray sends datagrams over a link, and returns those that arrive.
func (r *rig) spray(from, to node.ID) (all []arrival) {
	r.t.Helper()
	r.expect(from, order{Verb: "spray", Text: r.cluster.Addr(to).String(), N: sprayed}, "<nil>")
	for {
		time.Sleep(400 * time.Millisecond)
		var more []arrival
		check(r.t, json.Unmarshal([]byte(r.ask(to, order{Verb: "arrivals"})), &more))
		if all = append(all, more...); len(more) == 0 || len(all) == sprayed {
			return all
		}
	}
}

// fate sums up what became of the datagrams.
type fate struct {
	lost, doubled, overtaken int
	fastest, slowest         time.Duration
}

func fateOf(arrivals []arrival) fate {
	f := fate{lost: sprayed, fastest: time.Hour}
	var seen []uint64
	for _, a := range arrivals {
		if slices.Contains(seen, a.Seq) {
			f.doubled++
			continue
		}
		if len(seen) > 0 && a.Seq < slices.Max(seen) {
			f.overtaken++
		}
		seen, f.lost = append(seen, a.Seq), f.lost-1
		f.fastest, f.slowest = min(f.fastest, a.Took), max(f.slowest, a.Took)
	}
	return f
}

func TestPacketFaults(t *testing.T) {
	t.Parallel()
	lacks, err := dockertest.Engine(t).ProbePacketFaults(t.Context(), "", nil)
	check(t, err)
	if lacks != "" {
		needs.Missing(t, "packet faults", lacks)
	}
	r := puppets(t, 3)
	const delay = 100 * time.Millisecond
	// Half of 400 is within these bounds but for one time in 10^14.
	aboutHalf := func(n int) bool { return n > 120 && n < 280 }
	for _, c := range []struct {
		name string
		link clusters.Link
		want func(fate) bool
	}{
		{"loss", clusters.Link{Loss: 0.5}, func(f fate) bool { return aboutHalf(f.lost) && f.doubled == 0 }},
		{"duplication", clusters.Link{Duplicate: 0.5}, func(f fate) bool { return aboutHalf(f.doubled) && f.lost == 0 }},
		{"delay", clusters.Link{Delay: delay}, func(f fate) bool { return f.fastest >= delay && f.lost+f.doubled+f.overtaken == 0 }},
		{"jitter", clusters.Link{Jitter: delay}, func(f fate) bool { return f.slowest > delay*3/4 && f.overtaken > 20 && f.lost == 0 }},
		{"reordering", clusters.Link{Reorder: 0.5}, func(f fate) bool { return f.overtaken > 20 && f.lost+f.doubled == 0 }},
		{"healed", clusters.Link{}, func(f fate) bool { return f.lost+f.doubled == 0 && f.fastest < delay }},
	} {
		t.Run(c.name, func(t *testing.T) {
			r.in(t).setNetwork(clusters.Network{{From: 1, To: 2}: c.link})
			if f := fateOf(r.spray(1, 2)); !c.want(f) {
				t.Errorf("%+v did this to %d datagrams: %+v", c.link, sprayed, f)
			}
		})
	}
	t.Run("only on its own link and direction", func(t *testing.T) {
		r.in(t).setNetwork(clusters.Network{{From: 1, To: 2}: {Loss: 0.3, Duplicate: 0.3, Reorder: 0.3, Delay: delay}})
		for _, e := range []clusters.Edge{{From: 2, To: 1}, {From: 3, To: 2}, {From: 1, To: 3}} {
			if f := fateOf(r.spray(e.From, e.To)); f.lost+f.doubled > 0 || f.fastest >= delay {
				t.Errorf("the sound link %v did this: %+v", e, f)
			}
		}
		eventually(t, "a message crossed the faulty link", func() bool { return r.hears(1, 2, "through") })
	})
}
