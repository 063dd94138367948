package docker

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/adochaos/adochaos/internal/clusters"
)

// Topic is something that Doctor examines.
type Topic string

// The topics, in the order in which they are examined.
const (
	engineTopic     Topic = "engine"
	apiTopic        Topic = "api"
	platformTopic   Topic = "platform"
	imageTopic      Topic = "image"
	networkTopic    Topic = "network"
	containersTopic Topic = "containers"
	nftablesTopic   Topic = "nftables"
	nfqueueTopic    Topic = "nfqueue"
	swarmTopic      Topic = "swarm"
	leftoversTopic  Topic = "leftovers"
)

// Health says how much a Finding matters.
type Health string

const (
	// Sound needs no action.
	Sound Health = "ok"
	// Impaired lets clusters run, but not all is well or possible.
	Impaired Health = "warning"
	// Unfit means that no cluster can run on this engine.
	Unfit Health = "problem"
)

// Finding is what Doctor learned about one topic.
type Finding struct {
	Topic  Topic  `json:"topic"`
	Health Health `json:"status"`
	Detail string `json:"detail"`
	// Advice says what to do. Every finding that is not Sound has some.
	Advice string `json:"advice,omitempty"`
}

// DoctorOptions have the meanings of the same fields in Options.
type DoctorOptions struct {
	NodeBinary string
	Progress   func(string)
}

// Doctor finds out whether clusters can run here by trying each step: it builds
// the image, makes a network and starts an agent. It leaves out the topics that
// an Unfit finding puts out of reach, and keeps nothing but the image.
func Doctor(ctx context.Context, opts DoctorOptions) []Finding {
	engine, bar := connect(ctx)
	if bar != nil {
		return []Finding{bar.finding()}
	}
	defer engine.Close()
	x := &examination{engine: engine}
	x.note(engineTopic, "Docker Engine "+engine.version+" answers at "+engine.api.DaemonHost())
	x.note(apiTopic, "API "+engine.api.ClientVersion()+" is in use; "+oldestAPI+" or later will do")
	x.platform(opts.NodeBinary)
	if image, err := engine.Image(ctx, opts.NodeBinary, opts.Progress); err != nil {
		x.fault(imageTopic, Unfit, err, "free some of the engine's disk if it is full, or pass a static Linux build as --node-binary")
	} else {
		x.note(imageTopic, image+" holds this program")
		x.rehearse(ctx, engine.newRun(image))
	}
	x.swarm(ctx)
	x.leftovers(ctx)
	return x.findings
}

func (o *obstacle) finding() Finding {
	return Finding{Topic: o.topic, Health: Unfit, Detail: o.cause.Error(), Advice: o.advice}
}

type examination struct {
	engine   *Engine
	findings []Finding
	// unswept is why the rehearsal left something behind.
	unswept error
}

func (x *examination) note(topic Topic, detail string) {
	x.findings = append(x.findings, Finding{Topic: topic, Health: Sound, Detail: detail})
}

func (x *examination) fault(topic Topic, health Health, cause error, advice string) {
	detail := strings.TrimPrefix(cause.Error(), clusters.ErrBackend.Error()+": ")
	x.findings = append(x.findings, Finding{Topic: topic, Health: health, Detail: detail, Advice: advice})
}

func (x *examination) platform(nodeBinary string) {
	runs := "the engine runs linux/" + x.engine.arch
	switch {
	case nodeBinary != "":
		x.note(platformTopic, runs+", and nodes will run "+nodeBinary)
	case runtime.GOOS == "linux" && runtime.GOARCH == x.engine.arch:
		x.note(platformTopic, runs+", as this program does")
	default:
		x.fault(platformTopic, Impaired, fmt.Errorf("%s and this program is for %s/%s, so it is compiled anew", runs, runtime.GOOS, runtime.GOARCH),
			"keep Go and the source at hand, or pass a build for linux/"+x.engine.arch+" as --node-binary")
	}
}

// rehearse sets up what one node needs.
func (x *examination) rehearse(ctx context.Context, r *run) {
	if bar := remoteness(x.engine.api.DaemonHost()); bar != nil {
		x.findings = append(x.findings, bar.finding())
		return
	}
	defer func() { x.unswept = x.engine.sweep(context.WithoutCancel(ctx), r.name) }()
	plan, err := r.createNetwork(ctx)
	if err != nil {
		x.fault(networkTopic, Unfit, err, `see "docker network ls", and remove networks that are not in use`)
		return
	}
	x.note(networkTopic, "a run can have a bridge network of its own")
	lacks, err := r.probe(ctx, plan.Addr(1))
	cause, refused := errors.AsType[refusal](err)
	if err != nil && !refused {
		x.fault(containersTopic, Unfit, err, "allow containers with the capability NET_ADMIN and a port on 127.0.0.1")
		return
	}
	x.note(containersTopic, "a container starts with NET_ADMIN and a port on 127.0.0.1")
	if refused {
		x.fault(nftablesTopic, Unfit, cause, `run "modprobe nf_tables" on the engine's host`)
		return
	}
	x.note(nftablesTopic, "the kernel can cut links")
	if lacks != "" {
		x.fault(nfqueueTopic, Impaired, errors.New(lacks+"; runs leave out the nemesis packet"),
			`run "modprobe -a nfnetlink_queue nft_compat xt_NFQUEUE nft_dup_ipv4" on the engine's host`)
		return
	}
	x.note(nfqueueTopic, "the kernel can lose, delay, duplicate and reorder packets")
}

func (x *examination) swarm(ctx context.Context) {
	switch info, err := x.engine.info(ctx); {
	case err != nil:
		x.fault(swarmTopic, Impaired, err, "restart Docker")
	case info.Swarm.ControlAvailable:
		x.note(swarmTopic, fmt.Sprintf("the engine manages a swarm of %d", info.Swarm.Nodes))
	default:
		x.note(swarmTopic, `the engine manages no swarm; only "campaign --engine swarm" needs one ("docker swarm init")`)
	}
}

func (x *examination) leftovers(ctx context.Context) {
	runs, err := x.engine.survey(ctx)
	var left Leftovers
	for _, h := range runs {
		if h.dead() {
			left.add(h)
		}
	}
	switch err = errors.Join(x.unswept, err); {
	case err != nil:
		x.fault(leftoversTopic, Impaired, err, `run "adochaos clean"`)
	case left.Runs > 0:
		x.fault(leftoversTopic, Impaired, fmt.Errorf("dead runs have left %v", left), `run "adochaos clean"`)
	default:
		x.note(leftoversTopic, "no dead run has left anything")
	}
}
