package docker_test

import (
	"archive/tar"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// onDisk reads a node's file through the engine, past the node and its faults.
func (r *rig) onDisk(id node.ID) string {
	r.t.Helper()
	const header = 8
	body, _, err := r.engine.API().CopyFromContainer(r.t.Context(), r.container(id), "/data/log")
	check(r.t, err)
	defer body.Close()
	archive := tar.NewReader(body)
	_, err = archive.Next()
	check(r.t, err)
	data, err := io.ReadAll(archive)
	check(r.t, err)
	return string(data[header:])
}

func (r *rig) breakDisk(id node.ID, d clusters.Disk) {
	r.t.Helper()
	r.setConditions(id, clusters.Conditions{Disk: d})
}

func TestPowerLoss(t *testing.T) {
	t.Parallel()
	r, all := puppets(t, 2), node.First(2)
	const synced = "synced;"
	unsynced := strings.Repeat("x", 1000)
	write := func(id node.ID) {
		r.breakDisk(id, clusters.Disk{})
		r.expect(id, order{Verb: "replace", Text: synced[:3]}, "<nil>")
		r.expect(id, order{Verb: "append", Text: synced[3:]}, "<nil>")
		r.breakDisk(id, clusters.Disk{SlowBy: time.Hour})
		r.expect(id, order{Verb: "begin append", Text: unsynced}, "")
	}
	write(1)
	r.restart(1)
	r.expect(1, order{Verb: "loaded"}, synced+unsynced)

	var gone, torn int
	for seed := range uint64(3) {
		write(1)
		write(2)
		if seed == 1 {
			// The page cache of a node that is down is lost all the same.
			r.act(r.cluster.Kill, all)
		}
		check(t, r.try(func(t *loop.Task) error { return r.cluster.CutPower(t, all, seed) }))
		r.act(r.cluster.Start, all)
		for id := range all.All() {
			loaded := r.ask(id, order{Verb: "loaded"})
			switch tail, kept := strings.CutPrefix(loaded, synced); {
			case !kept || tail == unsynced || !strings.HasPrefix(unsynced, strings.TrimRight(tail, "\x00")):
				t.Fatalf("with seed %d, %v came back with %q", seed, id, loaded)
			case tail == "":
				gone++
			default:
				torn++
			}
			if seed == 2 && r.onDisk(id) != loaded {
				t.Errorf("%v's real file is not what it loaded", id)
			}
		}
	}
	if gone == 0 || torn == 0 {
		t.Errorf("%d writes were gone and %d torn, want some of each", gone, torn)
	}
}

func TestDiskAndClockFaults(t *testing.T) {
	t.Parallel()
	r := puppets(t, 1)
	r.expect(1, order{Verb: "append", Text: "abcd"}, "<nil>")

	t.Run("a flipped bit reads back wrong until it is healed", func(t *testing.T) {
		r.in(t).breakDisk(1, clusters.Disk{FlipBit: 8*2 + 5})
		r.restart(1)
		r.expect(1, order{Verb: "loaded"}, "abCd")
		r.act(r.cluster.Kill, node.SetOf(1))
		r.breakDisk(1, clusters.Disk{})
		r.act(r.cluster.Start, node.SetOf(1))
		r.expect(1, order{Verb: "loaded"}, "abcd")
	})
	t.Run("a failed sync loses the write", func(t *testing.T) {
		r.in(t).breakDisk(1, clusters.Disk{FailSync: true})
		r.expect(1, order{Verb: "append", Text: "lost"}, "sync failed: input/output error")
		if got := r.onDisk(1); got != "abcd" {
			t.Errorf("the file holds %q", got)
		}
	})
	t.Run("a slow sync is waited for", func(t *testing.T) {
		const slow = 500 * time.Millisecond
		r.in(t).breakDisk(1, clusters.Disk{SlowBy: slow})
		began := time.Now()
		r.expect(1, order{Verb: "append", Text: "e"}, "<nil>")
		if took := time.Since(began); took < slow {
			t.Errorf("the write took only %v", took)
		}
	})
	t.Run("a full disk takes a part of a write", func(t *testing.T) {
		r.in(t).breakDisk(1, clusters.Disk{Full: true})
		r.expect(1, order{Verb: "append", Text: "fghijk"}, "no space left on device")
		if got := r.onDisk(1); len(got) < 5 || len(got) > 10 || got != "abcdefghijk"[:len(got)] {
			t.Errorf("the file holds %q", got)
		}
	})

	// The faults dwarf any delay that a busy machine can add.
	setClock := func(c clusters.Clock) { r.setConditions(1, clusters.Conditions{Clock: c}) }
	hoursAhead := func() int {
		ahead, err := time.ParseDuration(r.ask(1, order{Verb: "clock error"}))
		check(r.t, err)
		return int(ahead.Round(time.Hour).Hours())
	}
	t.Run("a clock jumps, also while paused, and stays wrong after a restart", func(t *testing.T) {
		r.in(t).act(r.cluster.Pause, node.SetOf(1))
		setClock(clusters.Clock{Offset: -5 * time.Hour})
		r.act(r.cluster.Resume, node.SetOf(1))
		before := hoursAhead()
		r.restart(1)
		after := hoursAhead()
		setClock(clusters.Clock{})
		if healed := hoursAhead(); before != -5 || after != -5 || healed != 0 {
			t.Errorf("the clock was %d, %d and %d hours ahead, want -5, -5 and 0", before, after, healed)
		}
	})
	t.Run("a jump ahead sets timers off", func(t *testing.T) {
		r.in(t).send(1, &order{Verb: "alarm", N: uint64(time.Hour)})
		r.expect(1, order{Verb: "echo", Text: "set"}, "set")
		setClock(clusters.Clock{Offset: 2 * time.Hour})
		r.expectFate(clusters.Replied)
	})
	t.Run("a drifting clock gains, and hurries timers", func(t *testing.T) {
		r.in(t)
		setClock(clusters.Clock{Drift: 36000})
		r.expect(1, order{Verb: "alarm", N: uint64(3 * time.Hour)}, "")
		if ahead := hoursAhead(); ahead < 3 {
			t.Errorf("the clock is only %d hours ahead", ahead)
		}
	})
	t.Run("a strobing clock goes back and forth", func(t *testing.T) {
		r.in(t)
		setClock(clusters.Clock{Strobe: time.Hour, Period: 70 * time.Millisecond})
		for _, want := range []int{1, 0, 1} {
			eventually(t, "the clock flipped", func() bool { return hoursAhead() == want })
		}
	})
}
