package docker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/docker/docker/api/types/system"

	"github.com/adochaos/adochaos/internal/images/shard"
)

const (
	// ShardNumber becomes the shard's number, anywhere in a Job's arguments.
	ShardNumber = shard.Number
	// JobInput is the path at which a Job's command finds its Input.
	JobInput = shard.InputFile

	defaultAttempts = 3
	maxShards       = 1000
)

// errNoSwarm says that the engine cannot take a Job.
var errNoSwarm = errors.New(`the Docker engine is not a swarm manager: run "docker swarm init", or use a manager's engine`)

// Job is one command line of this program, to be run once for each shard.
type Job struct {
	// Image names an image of this program that every host of the swarm has or can
	// pull. If it is empty, the shards all run on this engine, in an image of the
	// running binary or of NodeBinary.
	Image, NodeBinary string
	// Shards are numbered from 0, and all start at once.
	Shards int
	// Args leave out the program's name.
	Args []string
	// Input may take up to about 90 KiB once compressed.
	Input []byte
	// Attempts is how often a shard may be lost before it is given up. 0 means 3.
	Attempts int
	// Progress, if not nil, is told of slow steps and of each shard that ends or is lost.
	Progress func(string)
}

// ShardOutput is what became of one shard.
type ShardOutput struct {
	Shard int
	// Lost is why the shard has no result. If it is empty, the command exited by
	// itself with ExitCode, and Stdout is all that it printed, byte for byte.
	Lost     string
	ExitCode int
	Stdout   []byte
	// Stderr is the last 2 KiB of standard error.
	Stderr string
	// Losses counts the attempts that gave no result.
	Losses int
}

// RunJob runs a job as a swarm's replicated job, and returns an output for each
// shard, in order. A campaign in four shards is
//
//	Job{Shards: 4, Input: description, Args: []string{
//		"campaign", "-f", JobInput, "--shard", ShardNumber + "/4", "--json"}}
//
// The command needs no knowledge of swarms. It runs in a writable folder that is
// thrown away, so only what it prints comes back. Any exit code is a result. A
// shard is lost if it is killed, cannot start, is on a host that goes down, or
// leaves an incomplete log. It is then run again, and after the last attempt its
// output says why in Lost, which is no error.
//
// An error with no outputs means that nothing ran, as without a swarm. If ctx
// ends or the engine fails later, the error comes with the shards that had
// finished, and the others are Lost. The service is removed in any case.
func (e *Engine) RunJob(ctx context.Context, job Job) ([]ShardOutput, error) {
	if job.Shards < 1 || job.Shards > maxShards {
		return nil, fmt.Errorf("a job has from 1 to %d shards, not %d", maxShards, job.Shards)
	}
	if job.Progress == nil {
		job.Progress = func(string) {}
	}
	job.Attempts = cmp.Or(max(job.Attempts, 0), defaultAttempts)
	j := &jobRun{Job: job}
	for i := range job.Shards {
		j.outputs = append(j.outputs, ShardOutput{Shard: i, Lost: "it was interrupted"})
	}
	if _, err := j.assignment().Env(); err != nil {
		return nil, err
	}
	if err := j.place(ctx, e); err != nil {
		return nil, err
	}
	var err error
	for round := 1; err == nil && len(j.assignment().Shards) > 0; round++ {
		err = j.serve(ctx, j.run.name+"-"+strconv.Itoa(round))
	}
	// The swarm would remove this engine's containers too, but only in a while.
	return j.outputs, errors.Join(err, e.sweep(context.WithoutCancel(ctx), j.run.name))
}

// jobRun is a Job under way.
type jobRun struct {
	Job
	run *run
	// image is as the swarm is told it, and constraints say where it is to be had.
	image       string
	constraints []string
	outputs     []ShardOutput
}

// place decides on the image and the hosts.
func (j *jobRun) place(ctx context.Context, e *Engine) error {
	info, err := e.managerInfo(ctx)
	if err != nil {
		return err
	}
	e.cleanInPassing(ctx, j.Progress)
	if j.Image != "" {
		j.run, j.image = e.newRun(j.Image), j.Image
		return nil
	}
	tag, err := e.Image(ctx, j.NodeBinary, j.Progress)
	if err != nil {
		return err
	}
	// Given the tag, a swarm would first ask a public registry for it.
	found, err := e.api.ImageInspect(ctx, tag)
	j.run, j.image, j.constraints = e.newRun(tag), found.ID, []string{"node.id==" + info.Swarm.NodeID}
	if info.Swarm.Nodes > 1 {
		j.Progress(fmt.Sprintf("using only this host of %d, because the others lack the image: push %s and name it with --image", info.Swarm.Nodes, tag))
	}
	return failure("look for the image "+tag, err)
}

// wanted reports whether a shard is still to be run.
func (j *jobRun) wanted(i int) bool {
	return j.outputs[i].Lost != "" && j.outputs[i].Losses < j.Attempts
}

// assignment returns the work that remains.
func (j *jobRun) assignment() shard.Assignment {
	a := shard.Assignment{Args: j.Args, Input: j.Input}
	for i := range j.outputs {
		if j.wanted(i) {
			a.Shards = append(a.Shards, i)
		}
	}
	return a
}

func (j *jobRun) finish(r shard.Result) {
	out := &j.outputs[r.Shard]
	out.Lost, out.ExitCode, out.Stdout, out.Stderr = "", r.ExitCode, r.Stdout, r.Stderr
	j.Progress(fmt.Sprintf("shard %d of %d has finished", r.Shard, j.Shards))
}

func (j *jobRun) lose(i int, why string) {
	j.outputs[i].Lost = why
	j.outputs[i].Losses++
	j.Progress(fmt.Sprintf("shard %d of %d was lost on attempt %d of %d: %s", i, j.Shards, j.outputs[i].Losses, j.Attempts, why))
}

// CheckSwarm fails unless the engine manages a swarm.
func (e *Engine) CheckSwarm(ctx context.Context) error {
	_, err := e.managerInfo(ctx)
	return err
}

func (e *Engine) managerInfo(ctx context.Context) (system.Info, error) {
	info, err := e.info(ctx)
	if err == nil && !info.Swarm.ControlAvailable {
		err = errNoSwarm
	}
	return info, err
}
