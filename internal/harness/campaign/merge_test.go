package campaign

import (
	"bytes"
	"context"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters/docker"
	"github.com/adochaos/adochaos/internal/version"
)

func TestAMergeIsUnknownUnlessOneVersionRanEveryShard(t *testing.T) {
	for name, c := range map[string]struct {
		expectInvalid bool
		change        func([]*State) []*State
		want          checker.Verdict
	}{
		"whole, with the bug missed":      {true, func(s []*State) []*State { return s }, checker.Invalid},
		"missing, with the bug missed":    {true, func(s []*State) []*State { return s[:1] }, checker.Unknown},
		"unfinished, with the bug missed": {true, func(s []*State) []*State { s[1].Finished = false; return s }, checker.Unknown},
		"two versions":                    {false, func(s []*State) []*State { s[1].Version = "v0"; return s }, checker.Unknown},
		"one older version":               {false, func(s []*State) []*State { s[0].Version, s[1].Version = "v0", "v0"; return s }, checker.Valid},
	} {
		var shards []*State
		for i := range uint64(2) {
			only := cell("", 2)
			only.ExpectInvalid = c.expectInvalid
			s := begin(t, Spec{Shard: Shard{i, 2}}, only)
			s.count(0, tallyOf(checker.Valid, 1), nil, nil, nil)
			s.Finished, shards = true, append(shards, s)
		}
		whole, err := Merge(t.TempDir(), c.change(shards))
		if err != nil {
			t.Fatal(err)
		}
		if got := whole.Result(); got.Verdict != c.want {
			t.Errorf("%s: got %s, want %v", name, verdicts(got), c.want)
		}
	}
}

func TestAnImageOfAnotherVersionVouchesForNothing(t *testing.T) {
	stale := Swarm{Image: "stale", RunJob: func(ctx context.Context, job docker.Job) ([]docker.ShardOutput, error) {
		outputs, err := pretend(false).RunJob(ctx, job)
		for i := range outputs {
			outputs[i].Stdout = bytes.ReplaceAll(outputs[i].Stdout, []byte(version.String()), []byte("v0"))
		}
		return outputs, err
	}}
	s := begin(t, Spec{Seed: 1}, cell("", 1))
	if err := s.RunOnSwarm(t.Context(), stale, Options{Jobs: 1}); err != nil || !strings.HasPrefix(verdicts(s.Result()), "unknown [shard 1/1 tested version v0") {
		t.Errorf("got %s, %v", verdicts(s.Result()), err)
	}
}
