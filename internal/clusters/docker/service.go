package docker

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/swarm"
	"github.com/docker/docker/pkg/stdcopy"

	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/images/shard"
)

const (
	pollEvery = 300 * time.Millisecond
	// placementPatience is how long a task may wait with no host that suits it.
	placementPatience = 30 * time.Second
)

// service is one round of a job. The swarm itself restarts a task that fails, but
// not one whose host or log is lost, so what remains gets a further service.
type service struct {
	job *jobRun
	id  string
	// shards holds the shard of each slot.
	shards []int
	// judged holds the tasks that have been counted, and tried the slots of those.
	judged map[string]bool
	tried  map[int]bool
	// unplaced holds when each task was first seen without a host.
	unplaced map[string]time.Time
}

// serve runs the remaining shards as one service, until none can progress in it.
func (j *jobRun) serve(ctx context.Context, name string) (err error) {
	e, assignment := j.run.engine, j.assignment()
	spec, err := j.spec(name, assignment)
	if err != nil {
		return err
	}
	creating, cancel := unhurried(ctx)
	defer cancel()
	created, err := e.api.ServiceCreate(creating, spec, swarm.ServiceCreateOptions{})
	if err != nil {
		return failure("create the service "+name, err)
	}
	defer func() { err = errors.Join(err, e.removeServices(context.WithoutCancel(ctx), created.ID)) }()
	s := &service{
		job: j, id: created.ID, shards: assignment.Shards,
		judged: map[string]bool{}, tried: map[int]bool{}, unplaced: map[string]time.Time{},
	}
	for sleep(ctx, pollEvery) {
		if over, err := s.poll(ctx); ctx.Err() == nil && (over || err != nil) {
			return failure("follow the service "+name, err)
		}
	}
	return ctx.Err()
}

func (j *jobRun) spec(name string, a shard.Assignment) (swarm.ServiceSpec, error) {
	env, err := a.Env()
	tasks := new(uint64(len(a.Shards)))
	restart := &swarm.RestartPolicy{Condition: swarm.RestartPolicyConditionNone}
	if j.Attempts > 1 {
		restart = &swarm.RestartPolicy{
			Condition: swarm.RestartPolicyConditionOnFailure, Delay: new(pollEvery), MaxAttempts: new(uint64(j.Attempts - 1)),
		}
	}
	return swarm.ServiceSpec{
		Annotations: swarm.Annotations{Name: name, Labels: j.run.labels()},
		Mode:        swarm.ServiceMode{ReplicatedJob: &swarm.ReplicatedJob{MaxConcurrent: tasks, TotalCompletions: tasks}},
		TaskTemplate: swarm.TaskSpec{
			ContainerSpec: &swarm.ContainerSpec{
				Image: j.image, Args: []string{string(control.ShardRole)}, Env: env, Labels: j.run.labels(), CapabilityDrop: []string{"ALL"},
			},
			// A host's own default may keep no log, or too short a one.
			LogDriver:     &swarm.Driver{Name: "json-file", Options: map[string]string{"max-size": "1g"}},
			Placement:     &swarm.Placement{Constraints: j.constraints},
			RestartPolicy: restart,
		},
	}, err
}

// poll counts the tasks that have ended, and reports whether the round is over.
func (s *service) poll(ctx context.Context) (over bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, 3*callTimeout)
	defer cancel()
	e := s.job.run.engine
	tasks, err := e.tasksOf(ctx, s.id)
	if err != nil {
		return false, err
	}
	hosts, err := e.api.NodeList(ctx, swarm.NodeListOptions{})
	if err != nil {
		return false, err
	}
	slices.SortFunc(tasks, func(a, b swarm.Task) int { return a.CreatedAt.Compare(b.CreatedAt) })
	busy := map[int]bool{}
	for _, task := range tasks {
		if s.judged[task.ID] || task.Slot >= len(s.shards) || !s.job.wanted(s.shards[task.Slot]) {
			continue
		}
		if !s.judge(ctx, task, hosts) {
			busy[task.Slot] = true
			continue
		}
		s.judged[task.ID], s.tried[task.Slot] = true, true
	}
	for slot, i := range s.shards {
		if s.job.wanted(i) && (busy[slot] || !s.tried[slot]) {
			return false, nil
		}
	}
	return true, nil
}

// judge records a task's result or loss, and reports false if it has neither yet.
func (s *service) judge(ctx context.Context, task swarm.Task, hosts []swarm.Node) bool {
	i := s.shards[task.Slot]
	why := s.mishap(task, hosts, time.Now())
	switch task.Status.State {
	case swarm.TaskStateComplete:
		result, err := s.collect(ctx, task.ID, i)
		if err == nil {
			s.job.finish(result)
			return true
		}
		why = err.Error()
	case swarm.TaskStateFailed:
		// The last word is a courtesy: the loss stands without it.
		stdout, stderr, _ := s.log(ctx, task.ID, "5")
		if word := lastWord(stdout, stderr); word != "" {
			why += ": " + word
		}
	}
	if why == "" || errors.Is(ctx.Err(), context.Canceled) {
		return false
	}
	s.job.lose(i, why)
	return true
}

// mishap says why a task will not complete, or is empty.
func (s *service) mishap(task swarm.Task, hosts []swarm.Node, now time.Time) string {
	status := task.Status
	switch status.State {
	case swarm.TaskStateFailed, swarm.TaskStateRejected, swarm.TaskStateShutdown, swarm.TaskStateOrphaned, swarm.TaskStateRemove:
		return fmt.Sprintf("its task is in the state %s (%s)", status.State, cmp.Or(status.Err, status.Message))
	}
	if task.NodeID == "" {
		if s.unplaced[task.ID].IsZero() {
			s.unplaced[task.ID] = now
		}
		if now.Sub(s.unplaced[task.ID]) > placementPatience {
			return fmt.Sprintf("no host would take it (%s)", cmp.Or(status.Err, status.Message))
		}
		return ""
	}
	if !slices.ContainsFunc(hosts, func(h swarm.Node) bool { return h.ID == task.NodeID && h.Status.State != swarm.NodeStateDown }) {
		return "its host " + task.NodeID + " is down"
	}
	return ""
}

// collect insists a little, as the end of a log may come after the end of its task.
func (s *service) collect(ctx context.Context, task string, i int) (result shard.Result, err error) {
	for range 4 {
		var stdout []byte
		if stdout, _, err = s.log(ctx, task, "all"); err != nil {
			return result, fmt.Errorf("its log cannot be read: %w", err)
		}
		if result, err = shard.Read(stdout, i); err == nil || !sleep(ctx, pollEvery) {
			break
		}
	}
	return result, err
}

func (s *service) log(ctx context.Context, task, lines string) (stdout, stderr []byte, err error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	stream, err := s.job.run.engine.api.TaskLogs(ctx, task, container.LogsOptions{ShowStdout: true, ShowStderr: true, Tail: lines})
	if err != nil {
		return nil, nil, err
	}
	defer stream.Close()
	var out, errs bytes.Buffer
	_, err = stdcopy.StdCopy(&out, &errs, stream)
	return out.Bytes(), errs.Bytes(), err
}

// lastWord returns a failed task's own account, or else the last that it logged.
func lastWord(stdout, stderr []byte) string {
	var status control.Status
	if _, text, found := bytes.Cut(stdout, []byte(control.StatusPrefix)); found && json.Unmarshal(text, &status) == nil {
		return status.Error
	}
	text := strings.TrimSpace(string(stderr))
	return text[strings.LastIndexByte(text, '\n')+1:]
}
