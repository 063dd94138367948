package nemesis

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/loop"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// dummy is a cluster of five that only remembers what was done to it.
type dummy struct {
	clusters.Cluster
	*loop.Task
	nemesis      *Nemesis
	network      clusters.Network
	down, paused node.Set
	refusal      error
	// booting, if set, is called while nodes start.
	booting   func(*loop.Task, node.Set)
	incidents []history.Incident
	troubles  []error
}

func (d *dummy) SetNetwork(_ *loop.Task, n clusters.Network) error {
	d.network = n
	return d.refusal
}

func (d *dummy) Start(t *loop.Task, s node.Set) error {
	if d.booting != nil {
		d.booting(t, s)
	}
	return d.set(d.down&^s, d.paused)
}

func (d *dummy) SetConditions(*loop.Task, node.ID, clusters.Conditions) error { return nil }
func (d *dummy) CutPower(t *loop.Task, s node.Set, _ uint64) error            { return d.Kill(t, s) }

func (d *dummy) Kill(_ *loop.Task, s node.Set) error   { return d.set(d.down|s, d.paused&^s) }
func (d *dummy) Pause(_ *loop.Task, s node.Set) error  { return d.set(d.down, d.paused|s) }
func (d *dummy) Resume(_ *loop.Task, s node.Set) error { return d.set(d.down, d.paused&^s) }

func (d *dummy) set(down, paused node.Set) error {
	d.down, d.paused = down, paused
	return nil
}

func (d *dummy) report(id node.ID, op history.EventOp, round ...uint64) {
	d.nemesis.Event(&history.Event{Node: id.Name(), Op: op, Round: history.NewRound(round...)})
	d.Sleep(1)
}

// reach returns the nodes that get what id sends, itself included.
func (d *dummy) reach(id node.ID) (s node.Set) {
	for to := range node.First(5).All() {
		if !d.network[clusters.Edge{From: id, To: to}].Cut {
			s = s.With(to)
		}
	}
	return s
}

// onDummy starts a schedule while n2 leads.
func onDummy(s Schedule, ending Ending, test func(d *dummy)) {
	l, d := loop.NewVirtual(), &dummy{}
	d.nemesis = New(Options{
		Loop: l, Cluster: d, Members: node.First(5), Timeout: time.Second, Schedule: s, Ending: ending,
		Enough:  func(s node.Set) bool { return s.Len() >= 3 },
		Record:  func(i *history.Incident) { d.incidents = append(d.incidents, *i) },
		Trouble: func(err error) { d.troubles = append(d.troubles, err) },
	})
	d.Task = l.Go(func(t *loop.Task) {
		d.report(2, history.Elect, 1)
		d.nemesis.Start()
		t.Sleep(1)
		test(d)
	})
	l.Run()
}

const second = duration(time.Second)

func TestPartitionShapes(t *testing.T) {
	for _, c := range []struct {
		fault Fault
		// leader is how many nodes the leader reaches, and all is that for each node, sorted.
		leader int
		all    []int
	}{
		{Fault{Shape: Split}, 1, []int{1, 4, 4, 4, 4}},
		{Fault{Shape: Split, Group: Half}, 2, []int{2, 2, 3, 3, 3}},
		{Fault{Shape: Bridge}, 5, []int{3, 3, 3, 3, 5}},
		{Fault{Shape: Ring}, 3, []int{3, 3, 3, 3, 3}},
		{Fault{Shape: Mute}, 1, []int{1, 5, 5, 5, 5}},
		{Fault{Shape: Deaf}, 5, []int{4, 4, 4, 4, 5}},
	} {
		c.fault.Nemesis, c.fault.Aim = Partition, Leader
		onDummy(Schedule{{Faults: []Fault{c.fault}}}, HealAll, func(d *dummy) {
			var all []int
			distinct := map[node.Set]bool{}
			for id := range node.First(5).All() {
				all, distinct[d.reach(id)] = append(all, d.reach(id).Len()), true
			}
			if slices.Sort(all); d.reach(2).Len() != c.leader || !slices.Equal(all, c.all) || c.fault.Shape == Ring && len(distinct) != 5 {
				t.Errorf("%+v: the leader reaches %v, and all reach %v", c.fault, d.reach(2), all)
			}
		})
	}
}

func TestGroupsGatherAroundTheirAim(t *testing.T) {
	for group, size := range map[Group]int{One: 1, Pair: 2, Minority: 2, Majority: 3, All: 5, Others: 4} {
		onDummy(Schedule{{Faults: []Fault{{Nemesis: Kill, Aim: Leader, Group: group}}}}, HealAll, func(d *dummy) {
			if d.down.Len() != size || d.down.Has(2) == (group == Others) {
				t.Errorf("%s: killed %v", group, d.down)
			}
		})
	}
}

func TestOverlappingFaultsDoNotUndoEachOther(t *testing.T) {
	n1, n12 := node.SetOf(1), node.SetOf(1, 2)
	onDummy(Schedule{
		{Faults: []Fault{{Nemesis: Pause, Nodes: n1, For: 4 * second}, {Nemesis: Kill, Nodes: n12, For: 2 * second}}},
		{Wait: second, Faults: []Fault{{Nemesis: Kill, Nodes: n1, For: 2 * second}}},
	}, HealAll, func(d *dummy) {
		for at, want := range [][2]node.Set{{n12, 0}, {n12, 0}, {n1, 0}, {0, n1}, {0, 0}} {
			if got := [2]node.Set{d.down, d.paused}; got != want {
				t.Errorf("after %d s, down and paused are %v, want %v", at, got, want)
			}
			d.Sleep(time.Second)
		}
		if len(d.incidents) != 6 {
			t.Errorf("recorded %+v", d.incidents)
		}
	})
}

func TestATriggerStrikesAtItsSubjectAndEndsTheLegBefore(t *testing.T) {
	kill := []Fault{{Nemesis: Kill, Aim: Subject, Until: 1}}
	onDummy(Schedule{
		{On: &Trigger{Op: history.Vote, Skip: 1}, Faults: kill},
		{On: &Trigger{Op: history.Vote, Fresh: true}, Faults: kill},
		{On: &Trigger{Op: history.Commit, Within: second}, Faults: kill},
	}, HealAll, func(d *dummy) {
		for _, step := range []struct {
			voter, down node.ID
			epoch       uint64
		}{{1, 0, 1}, {3, 3, 1}, {4, 3, 1}, {5, 5, 2}} {
			if d.report(step.voter, history.Vote, step.epoch, 1); d.down != node.SetOf(step.down) {
				t.Errorf("after the vote of %v, %v is down", step.voter, d.down)
			}
		}
		if d.Sleep(time.Second); d.down != node.SetOf(2) {
			t.Errorf("with no commit in time, %v is down and not the leader", d.down)
		}
	})
}

func TestHealingLeavesAllOrJustAQuorum(t *testing.T) {
	for ending, down := range map[Ending]int{HealAll: 0, HealQuorum: 2} {
		faults := []Fault{{Nemesis: Kill, Group: All}, {Nemesis: Pause, Group: All}, {Nemesis: Partition}}
		onDummy(Schedule{{Faults: faults}, {Wait: second, Faults: faults}}, ending, func(d *dummy) {
			d.nemesis.Heal(d.Task)
			if d.Sleep(time.Minute); d.down.Len() != down || d.paused != 0 || len(d.network) > 0 {
				t.Errorf("%s: %v down, %v paused, links %v", ending, d.down, d.paused, d.network)
			}
		})
	}
}

func TestAFaultThatCouldNotBeAppliedIsTroubleAndIsNotCounted(t *testing.T) {
	onDummy(Schedule{{Wait: second, Faults: []Fault{{Nemesis: Partition}}}}, HealAll, func(d *dummy) {
		d.refusal = errors.New("refused")
		if d.Sleep(2 * time.Second); len(d.troubles) != 1 || !errors.Is(d.troubles[0], d.refusal) || len(d.incidents) > 0 {
			t.Errorf("troubles %v, incidents %v", d.troubles, d.incidents)
		}
	})
}

// On a busy engine, a node halts long before the strike that harmed it is complete.
func TestAHaltIsPutDownToItsDiskFaultHoweverSlowTheCluster(t *testing.T) {
	onDummy(Schedule{{Wait: second, Faults: []Fault{{Nemesis: Disk, Shape: FlipBit, Nodes: node.SetOf(1), For: second}}}}, HealAll, func(d *dummy) {
		halt := func(id node.ID) { d.nemesis.Exited(id, clusters.Exit{Halted: true}) }
		d.booting = func(t *loop.Task, _ node.Set) {
			d.booting = nil
			halt(1)
			halt(2)
			t.Sleep(time.Minute)
		}
		d.Sleep(time.Hour)
		halt(1)
		var blamed []string
		for _, i := range d.incidents {
			if i.Type == history.Halted {
				blamed = append(blamed, i.Nemesis)
			}
		}
		if want := []string{"disk", "", ""}; !slices.Equal(blamed, want) {
			t.Errorf("the halts of n1, of n2, and of n1 once it was mended were put down to %q, want %q", blamed, want)
		}
	})
}

func TestAFaultIsRecordedBeforeNewNodesAreMade(t *testing.T) {
	onDummy(Schedule{{Wait: second, Faults: []Fault{{Nemesis: Partition}}}}, HealAll, func(d *dummy) {
		var started node.Set
		d.nemesis.made = node.First(6)
		d.booting = func(t *loop.Task, s node.Set) {
			started = s
			t.Sleep(time.Minute)
		}
		if d.Sleep(time.Hour); started != node.SetOf(6) || len(d.incidents) != 1 || d.incidents[0].Time > 2*time.Second {
			t.Errorf("started %v, and recorded %+v", started, d.incidents)
		}
	})
}

func TestStrategiesDrawWhatIsAllowedAndNoMore(t *testing.T) {
	for _, strategy := range Strategies() {
		for _, kind := range Kinds() {
			allowed, shapes := []Name{kind.Name}, map[Shape]bool{}
			for seed := range uint64(20) {
				s, _ := strategy.Draw(rand.New(rand.NewPCG(seed, 0)), Brief{allowed, time.Second, time.Minute})
				for _, strike := range s {
					if err := strike.Check(allowed); err != nil || strategy == Random && strike.On != nil {
						t.Fatalf("%s drew %+v for %s: %v", strategy, strike, kind.Name, err)
					}
					for _, f := range strike.Faults {
						shapes[f.Shape] = true
					}
				}
			}
			if len(shapes) != max(len(kind.Shapes), 1) {
				t.Errorf("%s drew only %v of %s", strategy, shapes, kind.Name)
			}
		}
	}
}

func TestWithoutKeepsWhereFaultsEnd(t *testing.T) {
	s := Schedule{{Faults: []Fault{{Until: 1}, {Until: 2}, {Until: 3}, {Until: 4}, {}}}, {}, {}, {}, {}}
	var got []int
	for _, f := range s.Without(1, 3)[0].Faults {
		got = append(got, f.Until)
	}
	if want := []int{1, 1, 1, 2, 0}; !slices.Equal(got, want) || s[0].Faults[3].Until != 4 {
		t.Errorf("got %v, want %v and the original as it was", got, want)
	}
}
