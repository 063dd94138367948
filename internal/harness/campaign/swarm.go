package campaign

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/phrase"
)

// ShardCommand is the command that a swarm's tasks run, with a file and a shard as its
// arguments. The program hands those to RunShard.
const ShardCommand = "swarm-shard"

// Swarm is where the simulated cells of a campaign run.
type Swarm struct {
	// RunJob is that of a docker.Engine.
	RunJob func(context.Context, docker.Job) ([]docker.ShardOutput, error)
	// Image is needed for a swarm of several hosts.
	Image  string
	Notice func(string)
}

// RunShard runs one shard of the Spec in input, on one core and with no directory,
// and writes its State.
func RunShard(ctx context.Context, input []byte, shard Shard, out io.Writer) error {
	var spec Spec
	if err := json.Unmarshal(input, &spec); err != nil {
		return err
	}
	spec.Shard = shard
	s := NewState(spec)
	if err := s.Run(ctx, Options{Jobs: 1}); err != nil {
		return err
	}
	return json.NewEncoder(out).Encode(s)
}

// RunOnSwarm is Run for a new campaign, with its simulated cells split into opts.Jobs
// shards on a swarm. Cells in containers run here meanwhile. The shards send back only
// counts and seeds, and their failures are run again here, to be stored and shrunk.
func (s *State) RunOnSwarm(ctx context.Context, swarm Swarm, opts Options) error {
	remote, places := s.Spec, []int(nil)
	remote.Cells = nil
	for i, c := range s.Spec.Cells {
		if c.Plan.Backend == harness.Sim {
			remote.Cells, places = append(remote.Cells, c), append(places, i)
		}
	}
	if len(places) == 0 {
		return s.Run(ctx, opts)
	}
	input, err := json.Marshal(remote)
	if err != nil {
		return err
	}
	shards := cmp.Or(opts.Jobs, runtime.GOMAXPROCS(0))
	opts.Jobs = min(shards, runtime.GOMAXPROCS(0))

	both, abort := context.WithCancel(ctx)
	defer abort()
	start, local := time.Now(), make(chan error)
	go func() {
		quiet := opts
		quiet.Progress = nil
		local <- s.run(both, quiet, harness.Sim)
	}()
	outputs, err := swarm.RunJob(both, docker.Job{
		Image: swarm.Image, NodeBinary: opts.NodeBinary, Shards: shards, Input: input, Progress: swarm.Notice,
		Args: []string{ShardCommand, docker.JobInput, fmt.Sprintf("%s/%d", docker.ShardNumber, shards)},
	})
	if err != nil {
		abort()
	}
	if ctx.Err() != nil {
		err = nil
	}
	err = errors.Join(err, <-local)
	if len(outputs) > 0 {
		s.gather(outputs, remote, places, err != nil || ctx.Err() != nil, swarm.Image == "")
	}
	s.Found.WallSeconds = time.Since(start).Seconds()
	if err != nil {
		return cmp.Or(s.Save(), err)
	}
	return s.Run(ctx, opts)
}

// gather absorbs the shards that came back. If the job was cut short, the seeds of the
// others are left to do. If not, they have been tried enough, and are given up. In
// ownImage the shards ran this program, even if it was compiled anew for the engine.
func (s *State) gather(outputs []docker.ShardOutput, remote Spec, places []int, cutShort, ownImage bool) {
	for _, cell := range places {
		s.Backlog[cell].Seeds = nil
	}
	for _, out := range outputs {
		remote.Shard = Shard{uint64(out.Shard), uint64(len(outputs))}
		shard, err := readShard(out, &remote)
		switch {
		case err == nil:
			if ownImage {
				shard.Version = s.Version
			}
			s.absorb(shard, func(cell int) int { return places[cell] })
		case cutShort:
			for i, backlog := range NewState(remote).Backlog {
				s.Backlog[places[i]].Seeds = append(s.Backlog[places[i]].Seeds, backlog.Seeds...)
			}
		default:
			s.lack(remote.Shard, "is lost: "+phrase.Line(err.Error()))
		}
	}
}

func readShard(out docker.ShardOutput, asked *Spec) (*State, error) {
	switch {
	case out.Lost != "":
		return nil, errors.New(out.Lost)
	case out.ExitCode != 0:
		return nil, fmt.Errorf("it exited with %d: %s", out.ExitCode, phrase.Clip(strings.TrimSpace(out.Stderr), 300))
	}
	shard, err := decodeState(out.Stdout)
	if err != nil {
		return nil, fmt.Errorf("its output cannot be read: %w", err)
	}
	if shard.Spec.Shard != asked.Shard || !slices.EqualFunc(shard.Spec.Cells, asked.Cells, func(a, b Cell) bool { return a.Name == b.Name }) {
		return nil, errors.New("it answered for another shard or campaign")
	}
	return shard, nil
}
