package shard

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestATaskLearnsItsShard(t *testing.T) {
	env, err := Assignment{Shards: []int{7, 3}, Args: []string{"{{.Task.ID}}"}, Input: []byte("{{")}.Env()
	if err != nil {
		t.Fatal(err)
	}
	const refused = -1
	for slot, want := range map[string]int{
		"0": 7, "1": 3, "x3mhk0fu5v1vfq4yq8a1c2b9z": 7, "2": refused, "-1": refused, "": refused, "{{.Task.Slot}}": refused,
	} {
		vars := map[string]string{slotVar: slot, assignmentVar: strings.TrimPrefix(env[0], assignmentVar+"=")}
		a, shard, err := received(func(name string) string { return vars[name] })
		if err != nil {
			shard = refused
		}
		if shard != want || string(a.Input) != "{{" {
			t.Errorf("the slot %q gave shard %d and %+v (%v), want shard %d", slot, shard, a, err, want)
		}
	}
	if _, err := (Assignment{Input: noise(100 << 10)}).Env(); err == nil || !strings.Contains(err.Error(), "120 KiB") {
		t.Errorf("too large an input gave %v", err)
	}
}

func TestOnlyAWholeLogGivesAResult(t *testing.T) {
	var log bytes.Buffer
	s, output := newSender(&log), noise(3*pieceSize+1)
	if _, err := s.Write(output); err != nil {
		t.Fatal(err)
	}
	if err := s.finish(2, 1, "the end"); err != nil {
		t.Fatal(err)
	}
	got, err := Read(log.Bytes(), 2)
	if err != nil || !bytes.Equal(got.Stdout, output) || got.ExitCode != 1 || got.Stderr != "the end" {
		t.Errorf("got %d bytes, the code %d and %q (%v)", len(got.Stdout), got.ExitCode, got.Stderr, err)
	}
	if _, err := Read(log.Bytes(), 3); err == nil {
		t.Error("one shard passed for another")
	}
	lines := slices.Collect(bytes.Lines(log.Bytes()))
	for i, line := range lines {
		if _, err := Read(slices.Concat(slices.Concat(lines[:i], lines[i+1:])...), 2); err == nil {
			t.Errorf("line %d was not missed", i)
		}
		if len(line) >= 16<<10 {
			t.Errorf("the engine would split line %d, of %d bytes", i, len(line))
		}
	}
}
