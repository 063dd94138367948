package docker

import (
	"strings"
	"testing"
	"time"

	"github.com/docker/docker/api/types/swarm"
)

// A swarm of one cannot show these for real.
func TestTasksThatWillNeverEndAreLost(t *testing.T) {
	hosts := []swarm.Node{
		{ID: "up", Status: swarm.NodeStatus{State: swarm.NodeStateReady}},
		{ID: "dead", Status: swarm.NodeStatus{State: swarm.NodeStateDown}},
	}
	running, pending := swarm.TaskStatus{State: swarm.TaskStateRunning}, swarm.TaskStatus{State: swarm.TaskStatePending, Err: "no suitable node"}
	s := &service{unplaced: map[string]time.Time{}}
	for _, c := range []struct {
		task  swarm.Task
		after time.Duration
		want  string
	}{
		{swarm.Task{NodeID: "up", Status: running}, time.Hour, ""},
		{swarm.Task{NodeID: "dead", Status: running}, 0, "its host dead is down"},
		{swarm.Task{NodeID: "removed", Status: running}, 0, "its host removed is down"},
		{swarm.Task{Status: pending}, 0, ""},
		{swarm.Task{Status: pending}, time.Second, ""},
		{swarm.Task{Status: pending}, time.Minute, "no suitable node"},
	} {
		got := s.mishap(c.task, hosts, time.Unix(1, 0).Add(c.after))
		if !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%s on %q after %v: got %q, want %q", c.task.Status.State, c.task.NodeID, c.after, got, c.want)
		}
	}
}
