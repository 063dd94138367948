package etcd_test

import (
	"context"
	"math/rand/v2"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/outside/etcd"
	"github.com/adochaos/adochaos/internal/outside/outsidetest"
)

// contest lets the harness's clients and bare ones take turns at one cluster, so that
// whatever else loads the machine slows both alike.
type contest struct {
	// gate is locked during a turn of the bare clients.
	gate    sync.RWMutex
	members chan outside.Node
	// begun is closed by the harness's first operation.
	begun   chan struct{}
	once    sync.Once
	harness atomic.Int64
}

type gated struct {
	outside.Client
	*contest
}

func (g gated) Do(ctx context.Context, op outside.Op) (outside.Reply, error) {
	g.once.Do(func() { close(g.begun) })
	g.gate.RLock()
	defer g.gate.RUnlock()
	defer g.harness.Add(1)
	return g.Client.Do(ctx, op)
}

// bareLoop makes the register workload's mix of calls, on keys of its own, until the deadline.
func bareLoop(ctx context.Context, c *clientv3.Client, draw *rand.Rand, deadline time.Time) (calls int64, err error) {
	for ; err == nil && time.Now().Before(deadline); calls++ {
		key, value := "bare"+strconv.Itoa(draw.IntN(5)), strconv.Itoa(draw.IntN(2))
		switch kind := draw.IntN(10); {
		case kind < 5:
			_, err = c.Get(ctx, key)
		case kind < 8:
			_, err = c.Put(ctx, key, value)
		default:
			_, err = c.Txn(ctx).If(clientv3.Compare(clientv3.Value(key), "=", "0")).Then(clientv3.OpPut(key, value)).Commit()
		}
	}
	return calls, err
}

// play returns the operations a second of the harness and of the bare clients.
func (c *contest) play(ctx context.Context, b *testing.B, turns int, turn time.Duration) (harnessRate, bareRate float64) {
	select {
	case <-c.begun:
	case <-ctx.Done():
		return 0, 0
	}
	var clients []*clientv3.Client
	for range cap(c.members) {
		client, err := etcd.Dial(<-c.members)
		if err != nil {
			b.Error(err)
			return 0, 0
		}
		defer client.Close()
		clients = append(clients, client)
	}
	var bare atomic.Int64
	var harnessTime, bareTime time.Duration
	c.gate.Lock()
	defer c.gate.Unlock()
	c.harness.Store(0)
	for round := range turns {
		began := time.Now()
		var loops sync.WaitGroup
		for i, client := range clients {
			loops.Go(func() {
				calls, err := bareLoop(ctx, client, rand.New(rand.NewPCG(uint64(round), uint64(i))), began.Add(turn))
				if bare.Add(calls); err != nil {
					b.Error(err)
				}
			})
		}
		loops.Wait()
		bareTime, began = bareTime+time.Since(began), time.Now()
		c.gate.Unlock()
		time.Sleep(turn)
		c.gate.Lock()
		harnessTime += time.Since(began)
	}
	return float64(c.harness.Load()) / harnessTime.Seconds(), float64(bare.Load()) / bareTime.Seconds()
}

// BenchmarkThroughput compares a stored run with no limit on its rate to as many bare
// client loops. Most of the work is etcd's, so the measure is wall time.
func BenchmarkThroughput(b *testing.B) {
	const target, turns, turn = 0.8, 20, 500 * time.Millisecond
	outsidetest.Need(b, "etcd")
	for b.Loop() {
		c := &contest{members: make(chan outside.Node, harness.DefaultConcurrency), begun: make(chan struct{})}
		d := etcd.Definition()
		connect := d.Connect
		d.Connect = func(ctx context.Context, t outside.Target) (outside.Client, error) {
			select {
			case c.members <- t.Node:
			default:
			}
			client, err := connect(ctx, t)
			return gated{client, c}, err
		}
		var harnessRate, bareRate float64
		var playing sync.WaitGroup
		ctx, cancel := context.WithCancel(b.Context())
		playing.Go(func() { harnessRate, bareRate = c.play(ctx, b, turns, turn) })
		s, err := outsidetest.Run(b, harness.Plan{Test: harness.Test{Definition: d}}, "nodes=3 nemesis=none rate=0 set=timeout=2s time-limit=25s")
		cancel()
		if playing.Wait(); err != nil || s.Verdict != checker.Valid || s.Ops.Info > 0 {
			b.Fatalf("got %+v, %v", s, err)
		}
		b.ReportMetric(harnessRate, "harness-ops/s")
		b.ReportMetric(bareRate, "bare-ops/s")
		b.ReportMetric(harnessRate/bareRate, "share")
		if harnessRate < target*bareRate {
			b.Errorf("the harness gets %.0f%% of the bare loops' throughput, and the target is %.0f%%", 100*harnessRate/bareRate, 100*target)
		}
	}
}
