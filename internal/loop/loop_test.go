package loop

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestEventsFireByTimeAndThenByArrival(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		times := rapid.SliceOf(rapid.IntRange(0, 20)).Draw(t, "times")
		l := NewVirtual()
		var got, want []int
		for i, at := range times {
			want = append(want, i)
			l.After(time.Duration(at), func() {
				if got = append(got, i); l.Now() != time.Duration(at) {
					t.Fatalf("the event for %d fired at %d", at, l.Now())
				}
			})
		}
		l.Run()
		if slices.SortStableFunc(want, func(a, b int) int { return times[a] - times[b] }); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestATimerGoesOffOnceAtItsLastDeadline(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		deadlines := rapid.SliceOfN(rapid.SampledFrom([]time.Duration{1, 2, 3, 5, Never}), 1, 6).Draw(t, "deadlines")
		l := NewVirtual()
		var got []time.Duration
		timer := l.NewTimer(func() { got = append(got, l.Now()) })
		for _, d := range deadlines {
			timer.Set(d)
		}
		l.Run()
		want := slices.DeleteFunc(deadlines[len(deadlines)-1:], func(d time.Duration) bool { return d == Never })
		if !slices.Equal(got, want) {
			t.Fatalf("it went off at %v, want %v", got, want)
		}
	})
}

func TestTasksTakeTurnsAndAreUnwound(t *testing.T) {
	l := NewVirtual()
	var steps []string
	note := func(task *Task, what string) { steps = append(steps, task.Now().String()+" "+what) }
	sleeper := l.Go(func(task *Task) {
		task.Sleep(time.Hour)
		note(task, "slept")
	})
	l.Go(func(task *Task) {
		defer note(task, "unwound")
		sleeper.Wake()
		task.Join(sleeper)
		note(task, "joined")
		task.Park(Never)
		note(task, "woke for nothing")
	})
	l.Run()
	if want := []string{"1h0m0s slept", "1h0m0s joined", "1h0m0s unwound"}; !slices.Equal(steps, want) {
		t.Errorf("got %q, want %q", steps, want)
	}
}

func TestAPanicInATaskKeepsItsStack(t *testing.T) {
	l := NewVirtual()
	l.Go(func(*Task) { panic("broken") })
	defer func() {
		if p := NewPanic(recover()); p.Message != "broken" || !strings.Contains(p.Stack, "TestAPanicInATaskKeepsItsStack.func1") {
			t.Errorf("got %v", p)
		}
	}()
	l.Run()
}

func TestARealLoopGoesOnDuringBlockingWork(t *testing.T) {
	l, release, want := NewReal(), make(chan struct{}), errors.New("done")
	var got error
	l.Go(func(task *Task) {
		got = task.Await(func() error {
			<-release
			return want
		})
		l.Stop()
	})
	l.After(time.Millisecond, func() { close(release) })
	if l.Run(); !errors.Is(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAHeldClockStandsUntilItBegins(t *testing.T) {
	l := NewHeld()
	var steps []string
	l.After(time.Nanosecond, func() { steps = append(steps, "due") })
	l.Go(func(task *Task) {
		_ = task.Await(func() error {
			time.Sleep(time.Millisecond)
			return nil
		})
		steps = append(steps, "awaited at "+task.Now().String())
		l.Begin()
		l.After(time.Millisecond, l.Stop)
	})
	if l.Run(); !slices.Equal(steps, []string{"awaited at 0s", "due"}) {
		t.Errorf("got %q", steps)
	}
}
