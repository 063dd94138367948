package nemesis

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// fickle is an Admin of whose calls half fail, before or after they take effect.
type fickle struct {
	*dummy
	rand          *rand.Rand
	members, gone node.Set
	unready       node.Set
	refusal       error
	misdemeanours []string
}

func (f *fickle) try(t *loop.Task, via node.ID, effect func()) error {
	if (f.gone | f.unready).Has(via) && !f.nemesis.roster.leaving.Has(via) {
		f.misdemeanours = append(f.misdemeanours, fmt.Sprint("asked ", via))
	}
	if t.Sleep(time.Millisecond); f.refusal != nil {
		return f.refusal
	}
	luck := f.rand.IntN(4)
	if luck > 0 {
		effect()
	}
	if luck < 2 {
		return errors.New("timed out")
	}
	return nil
}

func (f *fickle) Add(t *loop.Task, via, id node.ID) error {
	if f.gone.Has(id) || f.unready.Without(id) != 0 {
		f.misdemeanours = append(f.misdemeanours, fmt.Sprint("added ", id, " beside the unready ", f.unready, " after ", f.gone, " left"))
	}
	return f.try(t, via, func() { f.members, f.unready = f.members.With(id), f.unready.With(id) })
}

func (f *fickle) Remove(t *loop.Task, via, id node.ID) error {
	return f.try(t, via, func() {
		f.members, f.gone = f.members.Without(id), f.gone.With(id)
		f.exit(id)
	})
}

func (f *fickle) Ready(_ *loop.Task, id node.ID) error {
	if f.down.Has(id) || f.rand.IntN(2) == 0 {
		f.exit(id)
		return errors.New("it exited")
	}
	f.unready = f.unready.Without(id)
	return nil
}

func (f *fickle) exit(id node.ID) {
	if !f.down.Has(id) {
		f.down = f.down.With(id)
		f.nemesis.Exited(id, clusters.Exit{Reason: "it exited with code 1"})
	}
}

func administered(seed uint64, opts Options, test func(f *fickle)) {
	f := &fickle{dummy: &dummy{}, rand: rand.New(rand.NewPCG(seed, 1)), members: node.First(5)}
	opts.Loop, opts.Cluster, opts.Admin, opts.Members, opts.Timeout = loop.NewVirtual(), f.dummy, f, f.members, time.Second
	opts.Record = func(i *history.Incident) { f.incidents = append(f.incidents, *i) }
	opts.Trouble = func(err error) { f.troubles = append(f.troubles, err) }
	f.nemesis = New(opts)
	opts.Loop.Go(func(t *loop.Task) {
		f.Task = t
		f.nemesis.Start()
		test(f)
		opts.Loop.Stop()
	})
	opts.Loop.Run()
}

func (d *dummy) begun(name Name) (n int) {
	for _, i := range d.incidents {
		if i.Type == history.FaultStart && i.Nemesis == string(name) {
			n++
		}
	}
	return n
}

func TestMembersAreKnownHoweverTheAdminFails(t *testing.T) {
	const length = 10 * time.Minute
	for seed := range uint64(50) {
		schedule, _ := Random.Draw(rand.New(rand.NewPCG(seed, 0)), Brief{Nemeses: []Name{Reconfigure, Kill, Pause}, Timeout: time.Second, Length: length})
		administered(seed, Options{Schedule: schedule}, func(f *fickle) {
			f.Sleep(length)
			f.nemesis.Heal(f.Task)
			f.Sleep(time.Minute)
			n := f.nemesis
			if n.Unfinished() != nil || n.Members() != f.members || f.members.Len() < fewestVoters || f.members&^n.Awake() != 0 {
				t.Errorf("seed %d: the members are %v, and taken for %v, of which %v run (%v)", seed, f.members, n.Members(), n.Awake(), n.Unfinished())
			}
			if want := n.made.Len() - 5 + f.gone.Len(); f.begun(Reconfigure) != want || want < 10 {
				t.Errorf("seed %d: %d changes are recorded, and %d were made", seed, f.begun(Reconfigure), want)
			}
			if crashed := slices.ContainsFunc(f.incidents, func(i history.Incident) bool { return i.Type == history.Crashed }); crashed || f.troubles != nil || f.misdemeanours != nil {
				t.Errorf("seed %d: crashed: %v; %v; %v", seed, crashed, f.troubles, f.misdemeanours)
			}
		})
	}
}

func TestAChangeThatNeverSucceedsIsNotForgotten(t *testing.T) {
	schedule := Schedule{{Wait: 1, Faults: []Fault{{Nemesis: Reconfigure, Shape: Remove}}}}
	for _, refusal := range []error{errors.New("no quorum"), clusters.Hopeless{Err: errors.New("no such program")}} {
		administered(1, Options{Schedule: schedule}, func(f *fickle) {
			f.refusal = refusal
			f.Sleep(time.Minute)
			if err := errors.Join(append(f.troubles, f.nemesis.Unfinished())...); !errors.Is(err, refusal) || f.begun(Reconfigure) != 0 {
				t.Errorf("got %v and %v", err, f.incidents)
			}
		})
	}
}

func TestAMemberThatExitsHasCrashed(t *testing.T) {
	administered(1, Options{}, func(f *fickle) {
		if f.exit(2); len(f.incidents) != 1 || f.incidents[0].Type != history.Crashed {
			t.Errorf("got %v", f.incidents)
		}
	})
}

func TestATraceSwitchesToTheGuidedSchedule(t *testing.T) {
	second := duration(time.Second)
	opts := Options{
		Untraced: slices.Repeat(Schedule{{Wait: second, Faults: []Fault{{Nemesis: Kill, For: 1}}}}, 10),
		Schedule: Schedule{{On: &Trigger{Op: history.Elect}, Faults: []Fault{{Nemesis: Pause, Aim: Subject}}}},
	}
	administered(1, opts, func(f *fickle) {
		f.Sleep(2500 * time.Millisecond)
		f.report(1, history.Add, 1, 1)
		f.Sleep(time.Minute)
		f.report(1, history.Add, 1, 2)
		// This system reports no elections, so the first proposal of an epoch stands for one.
		f.report(3, history.Add, 2, 3)
		if f.begun(Kill) != 2 || f.paused != node.SetOf(3) {
			t.Errorf("got %v", f.incidents)
		}
	})
}
