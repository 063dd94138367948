package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/workloads"
)

// patience is how many timeouts a script waits for an event.
const patience = 20

var errForm = errors.New("this is no step: see docs/scenarios.md")

type player struct {
	harness.Stage
	timeout time.Duration
	outcome *Outcome
	over    bool
	// awaited, while it is set, picks out the event that the script waits for.
	awaited func(*history.Event) bool
	rules   []rule
	held    []Delivery
}

func (p *player) step(verb string, args []string) error {
	switch verb {
	case "wait":
		length, err := harness.ParseLength(strings.Join(args, " "))
		p.Task.Sleep(length.Std())
		return err
	case "until", "maybe":
		return p.until(args, verb == "until")
	case "await":
		p.Clients.Await(p.Task)
	case "drop", "hold", "pass":
		return p.addRule(verb, args)
	case "release":
		p.release()
	case "partition", "heal":
		return p.partition(args)
	case "fault":
		return p.fault(args)
	case "lift":
		return p.lift(args)
	case "kill", "pause", "power-loss":
		return p.fault(append([]string{verb}, args...))
	case "start", "resume":
		return p.lift(append([]string{"kill,pause,power-loss"}, args...))
	default:
		return p.call(history.Func(verb), args)
	}
	return nil
}

// parseNodes takes * for all nodes.
func parseNodes(text string) (s node.Set, err error) {
	if text == "*" {
		return node.First(int(node.MaxID)), nil
	}
	err = s.UnmarshalText([]byte(text))
	return s, err
}

// until takes OP NODES and then any of round=, tree= and value=, the last as a part.
func (p *player) until(args []string, required bool) error {
	if len(args) < 2 {
		return errForm
	}
	nodes, err := parseNodes(args[1])
	if err != nil {
		return err
	}
	p.awaited = func(e *history.Event) bool {
		return string(e.Op) == args[0] && nodes.Has(node.ParseID(e.Node)) && !slices.ContainsFunc(args[2:], func(filter string) bool {
			part, isValue := strings.CutPrefix(filter, "value=")
			return filter != "round="+strings.ReplaceAll(e.Round.String(), " ", "") && filter != "tree="+e.Tree && (!isValue || !strings.Contains(e.Value, part))
		})
	}
	for deadline := p.Task.Now() + patience*p.timeout; p.awaited != nil && p.Task.Now() < deadline; {
		p.Task.Park(deadline)
	}
	missed := p.awaited != nil
	if p.awaited = nil; missed && required {
		return errors.New("it never happened")
	}
	return nil
}

func (p *player) event(e *history.Event) {
	if p.over {
		return
	}
	p.outcome.Events = append(p.outcome.Events, *e)
	if p.awaited != nil && p.awaited(e) {
		p.awaited = nil
		p.Task.Wake()
	}
}

// partition replaces the partition. Each group is cut off from all other nodes.
func (p *player) partition(groups []string) error {
	var faults []nemesis.Fault
	for _, group := range groups {
		nodes, err := parseNodes(group)
		if err != nil {
			return err
		}
		faults = append(faults, nemesis.Fault{Nemesis: nemesis.Partition, Shape: nemesis.Split, Nodes: nodes})
	}
	p.Nemesis.Impose(p.Task, func(i *history.Incident) bool { return i.Nemesis == string(nemesis.Partition) }, faults...)
	return nil
}

// fault takes NEMESIS and then any of a shape, nodes, back, by=, rate=, aim= and seed=.
func (p *player) fault(args []string) error {
	if len(args) == 0 {
		return errForm
	}
	f := nemesis.Fault{Nemesis: nemesis.Name(args[0])}
	for _, arg := range args[1:] {
		var err error
		switch key, value, _ := strings.Cut(arg, "="); key {
		case "back":
			f.Back = true
		case "by":
			f.By, err = harness.ParseLength(value)
		case "rate":
			f.Rate, err = strconv.ParseFloat(value, 64)
		case "aim":
			f.Aim = nemesis.Aim(value)
		case "seed":
			_, err = fmt.Sscan(value, &f.Seed)
		default:
			if nodes, notNodes := parseNodes(arg); notNodes == nil {
				f.Nodes = nodes
			} else {
				f.Shape = nemesis.Shape(arg)
			}
		}
		if err != nil {
			return err
		}
	}
	if err := (nemesis.Strike{Faults: []nemesis.Fault{f}}).Check([]nemesis.Name{f.Nemesis}); err != nil {
		return err
	}
	p.Nemesis.Impose(p.Task, func(*history.Incident) bool { return false }, f)
	return nil
}

// lift takes NEMESES and perhaps NODES, and ends their faults that touch those.
func (p *player) lift(args []string) error {
	if len(args) == 0 || len(args) > 2 {
		return errForm
	}
	nodes, err := parseNodes(append(args, "*")[1])
	p.Nemesis.Impose(p.Task, func(i *history.Incident) bool {
		return slices.Contains(strings.Split(args[0], ","), i.Nemesis) && node.ParseSet(i.Nodes)&nodes != 0
	})
	return err
}

// call takes KEY, the values, and then "at NODE" or "via NODE".
func (p *player) call(f history.Func, args []string) error {
	n := len(args) - 2
	if n < 1 || n > 3 || args[n] != "at" && args[n] != "via" || node.ParseID(history.Node(args[n+1])) == 0 {
		return errForm
	}
	c := workloads.Call{F: f}
	for i, field := range [][]*int64{{&c.Key}, {&c.Key, &c.Value}, {&c.Key, &c.Expect, &c.Value}}[n-1] {
		var err error
		if *field, err = strconv.ParseInt(args[i], 10, 64); err != nil {
			return err
		}
	}
	if !p.Clients.Begin(p.Task.Loop(), c, node.ParseID(history.Node(args[n+1])), args[n] == "at") {
		return errors.New("every client is busy")
	}
	return nil
}
