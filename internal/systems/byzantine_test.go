package systems_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/measure"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
	"github.com/adochaos/adochaos/internal/workloads"
)

// The tests in this file hold for every row of the table that has Byzantine nodes.

func eachByzantineVariant(t *testing.T, test func(*testing.T, harness.Plan)) {
	for _, v := range variants(t) {
		if slices.Contains(compile(t, v.plan).Usual().Nemeses, nemesis.Byzantine) {
			t.Run(v.name, func(t *testing.T) {
				t.Parallel()
				test(t, v.plan)
			})
		}
	}
}

func TestOnlyAToleratedFewEverLie(t *testing.T) {
	eachByzantineVariant(t, func(t *testing.T, plan harness.Plan) {
		plan.Explore = true
		recipe, liars, counts := compile(t, plan), lookup(t, plan.System).Liars, map[history.EventOp]int{}
		for seed := range uint64(20) {
			test := recipe.Test(seed)
			if !liars.Tolerated(test.Spec(), test.Byzantine) {
				t.Fatalf("seed %d has the liars %v among %d nodes", seed, test.Byzantine, test.Nodes)
			}
			run(t, &harness.Runner{}, test, harness.RunOptions{Event: func(e *history.Event) {
				counts[e.Op]++
				if e.Op == history.Lie && !test.Byzantine.Has(node.ParseID(e.Node)) || e.Op == history.Reject && !test.Byzantine.Has(node.ParseID(e.For)) {
					t.Errorf("seed %d has the liars %v, and yet %+v", seed, test.Byzantine, *e)
				}
			}})
		}
		if counts[history.Lie] == 0 || counts[history.Reject] == 0 {
			t.Errorf("the events were %v", counts)
		}
	})
}

func TestTheOptionSaysHowManyLie(t *testing.T) {
	for _, c := range []struct {
		nodes    int
		option   string
		want     int
		progress bool
	}{{4, "f", 1, true}, {6, "f", 1, true}, {7, "f", 2, true}, {7, "1", 1, true}, {4, "0", 0, true}, {4, "2", 2, false}, {4, "3", 3, false}} {
		plan := harness.Plan{Test: harness.Test{System: "pbft", Backend: harness.Sim, Nodes: c.nodes, Settings: map[string]string{"byzantine": c.option}}}
		var ever node.Set
		for seed := range uint64(40) {
			test := compile(t, plan).Test(seed)
			if ever |= test.Byzantine; test.Byzantine.Len() != c.want || slices.Contains(test.Checks, checker.Progress) != c.progress {
				t.Fatalf("%+v: the liars are %v and the checks %v", c, test.Byzantine, test.Checks)
			}
		}
		if c.want > 0 && ever != node.First(c.nodes) {
			t.Errorf("%+v: only %v are ever chosen", c, ever)
		}
	}
	for want, test := range map[string]harness.Test{
		"leave no honest one":       {Settings: map[string]string{"byzantine": "4"}},
		"does not allow it":         {Byzantine: node.SetOf(1, 2)},
		"n5 cannot be Byzantine":    {Byzantine: node.SetOf(5)},
		"at least 4, not 3":         {Nodes: 3},
		"has no Byzantine node, so": {Settings: map[string]string{"byzantine": "0"}, Nemeses: []nemesis.Name{nemesis.Twins}},
	} {
		test.System = "pbft"
		if _, err := (harness.Plan{Test: test}).Compile(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// inflate moves some of v's numbers into the far future, and makes some of its strings
// and lists huge.
func inflate(r *rand.Rand, v reflect.Value) {
	switch chosen := v.CanSet() && r.IntN(5) == 0; v.Kind() {
	case reflect.Pointer:
		inflate(r, v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			inflate(r, v.Field(i))
		}
	case reflect.Slice:
		for i := range v.Len() {
			inflate(r, v.Index(i))
		}
		for chosen && v.Len() < 300 {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		}
	case reflect.String:
		if chosen {
			v.SetString(v.String() + strings.Repeat("7", 1<<13))
		}
	case reflect.Uint64:
		if chosen {
			v.SetUint(v.Uint() + r.Uint64()>>r.IntN(56))
		}
	}
}

func TestAFloodOfOversizedAndFarFutureMessagesLeavesANodeSmall(t *testing.T) {
	const floods, perFlood, mostGrowth = 10, 300, 256 << 10
	eachByzantineVariant(t, func(t *testing.T, plan harness.Plan) {
		test := compile(t, plan).Test(1).Clone()
		test.Schedule = nil
		liar, victim := test.Byzantine.Nth(0), (test.Spec().Members &^ test.Byzantine).Nth(0)
		var (
			watched *gauge
			table   wire.Table
			heard   []wire.Message
			sizes   []int
		)
		system := *lookup(t, plan.System)
		build := system.Protocol
		system.Protocol = func(spec node.Spec) (node.Protocol, error) {
			p, err := build(spec)
			boot := p.Boot
			table, p.Boot = p.Messages, func(env node.Env) node.Node {
				g := &gauge{Env: env}
				if g.node = boot(g); env.Self() == victim {
					watched = g
				}
				return g.node
			}
			return p, err
		}
		r := rand.New(rand.NewPCG(1, 1))
		summary := run(t, &harness.Runner{System: &system}, test, harness.RunOptions{
			Tap: func(_, _ node.ID, m wire.Message) bool {
				heard = append(heard, m)
				return true
			},
			Direct: func(stage harness.Stage) {
				for i := range floods {
					// Each node is cut off in turn, so that all kinds of message are heard.
					cut := nemesis.Fault{Nemesis: nemesis.Partition, Nodes: node.SetOf(node.ID(1 + i%test.Nodes))}
					stage.Nemesis.Impose(stage.Task, func(*history.Incident) bool { return true }, cut)
					stage.Clients.Begin(stage.Task.Loop(), workloads.Call{F: history.Write, Value: int64(i + 1)}, victim, false)
					stage.Task.Sleep(time.Second)
					for range perFlood {
						m, _ := table.Decode(table.Append(nil, heard[r.IntN(len(heard))]))
						inflate(r, reflect.ValueOf(m))
						if m, err := table.Decode(table.Append(nil, m)); err == nil {
							stage.Cluster.Deliver(liar, victim, m)
						}
					}
					sizes = append(sizes, measure.Size(reflect.ValueOf(watched.node), reflect.TypeFor[*gauge]()))
				}
			},
		})
		if summary.Verdict != checker.Valid || summary.Counters["rejections"] == 0 {
			t.Errorf("%s\n%v", explain(summary), summary.Counters)
		}
		if slices.Max(sizes) > sizes[0]+mostGrowth {
			t.Errorf("after each flood the node held %v bytes", sizes)
		}
	})
}
