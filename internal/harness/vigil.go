package harness

import (
	"context"
	"fmt"
	"time"

	"github.com/adochaos/adochaos/internal/loop"
)

const (
	// pingEvery is how often a vigil asks the backend whether it is there.
	pingEvery = time.Second
	// longestSilence is the most between two answers that counts as no lapse.
	longestSilence = 3 * pingEvery
)

// vigil measures how much of a wait in real time the cluster could not use. While the
// harness is suspended no client asks, and while the engine hangs the nodes block on
// their output. A deadline that passes in such a lapse says nothing about the protocol.
type vigil struct {
	heard, lapsed time.Duration
}

// keepVigil pings the backend from now until the loop stops.
func keepVigil(l *loop.Loop, ping func(*loop.Task) error) *vigil {
	v := &vigil{heard: l.Now()}
	l.Go(func(t *loop.Task) {
		for ; ; t.Sleep(pingEvery) {
			if ping(t) == nil {
				v.heard, v.lapsed = t.Now(), v.lapse(t.Now())
			}
		}
	})
	return v
}

// lapse includes a silence that has not ended.
func (v *vigil) lapse(now time.Duration) time.Duration {
	if silence := now - v.heard; silence > longestSilence {
		return v.lapsed + silence
	}
	return v.lapsed
}

// doubtDeadline keeps a deadline that has passed from convicting a cluster which has lost
// much of its time to lapses. v is nil in virtual time, which has none.
func (r *run) doubtDeadline(v *vigil) {
	if v == nil {
		return
	}
	if lapse := v.lapse(r.loop.Now()); lapse > r.patience()/4 {
		r.Trouble(fmt.Errorf("the harness was suspended, or the Docker engine did not answer, for %v of the time that the healed cluster had", lapse.Round(time.Second)))
	}
}

// ping asks the engine whether it is there.
func (c *Containers) ping(ctx context.Context, t *loop.Task) error {
	// The end of the loop unwinds the task, and so ends the request.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	return t.Await(func() error { return c.engine.Ping(ctx) })
}
