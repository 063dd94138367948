package rounds

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

// This file says when a round ends, and so makes the heard-of sets.

// tickTimer runs while any instance does.
const tickTimer node.Timer = 0

// The lengths of time, in ticks.
const (
	ticksPerTimeout = 12
	// grace is how long a round that has heard enough waits for the rest. Termination
	// needs rounds in which all hear the same.
	grace = 2
	// roundLength is when one that has not gives up or, if it must wait, sends again.
	roundLength = ticksPerTimeout / 2
	// patience is how long an instance runs after the last request to any node.
	patience = 4 * ticksPerTimeout
)

// Options lists the settings that pace the rounds.
func Options() []settings.Option {
	timeout := node.TimeoutOption()
	timeout.Help = "twice the time for which a round waits to hear a quorum, before it ends or sends again"
	// Rounds that wait for everyone nearly all hear the same, and then the rules that
	// reconcile different votes never come into play. So a search mostly draws eager ones.
	return []settings.Option{timeout, {
		Name: "eager", Default: "0", Check: settings.IntBetween(0, 16), Draws: []string{"0", "1", "4", "4", "8", "8"},
		Help: "for how many phases a round ends at the first quorum that it hears, without waiting a little for the rest",
	}}
}

// consider ends the round if it has heard enough, and nobody else is worth waiting for.
func (r *replica) consider(in *instance) (ended bool) {
	heard := in.heard.From
	switch missing := r.members &^ heard; {
	case !heard.Has(in.process.ID) || heard.Len() < max(r.alg.Adopt, r.alg.Decide, r.alg.Wait):
		return false
	case in.process.Phase <= r.eager:
	case missing&^r.absent != 0 && in.age < grace:
		return false
	default:
		r.absent |= missing
	}
	r.advance(in)
	return true
}

// Timeout implements node.Node.
func (r *replica) Timeout(node.Timer) {
	for _, in := range slices.Clone(r.running) {
		if in.patience--; in.patience == 0 {
			r.abandon(in)
		} else if in.heard.From.Has(in.process.ID) {
			r.wait(in)
		}
	}
	if len(r.running) > 0 {
		r.env.SetTimer(tickTimer, r.tick)
	}
}

// wait lets a tick pass in a round whose messages have left.
func (r *replica) wait(in *instance) {
	if in.age++; r.consider(in) || in.age < roundLength {
		return
	}
	if in.heard.From.Len() >= r.alg.Wait {
		r.reportTimeout(in)
		r.advance(in)
		return
	}
	// A node that was heard may itself be waiting for this message, so all get it again.
	p := in.process
	in.age = 0
	r.send(in, in.round, &p)
}

// rouse lets an instance run for at least so many ticks, and reports whether it was at rest.
func (r *replica) rouse(in *instance, ticks uint8) (woke bool) {
	woke, in.patience = in.patience == 0, max(in.patience, ticks)
	if woke {
		r.resting = without(r.resting, in)
		if r.running = append(r.running, in); len(r.running) == 1 {
			r.env.SetTimer(tickTimer, r.tick)
		}
	}
	return woke
}

// abandon lets an undecided instance rest, so that a long partition does not pile up work.
func (r *replica) abandon(in *instance) {
	in.waiters.Abandon(r.env, 0)
	in.waiters, r.running, r.resting = nil, without(r.running, in), append(r.resting, in)
}

// resume wakes the instance that has rested longest. It follows each decision, which shows
// that a quorum is within reach. So while any key is asked for, every instance ends.
func (r *replica) resume() {
	if len(r.resting) > 0 {
		in := r.resting[0]
		r.rouse(in, patience)
		r.begin(in)
	}
}
