package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"testing"
)

// asCommand is set when the test binary is to be the program.
const asCommand = "BALLOTS_AS_COMMAND"

// outcome is a part of what --json prints for a campaign or a run.
type outcome struct {
	Verdict, System, Dir string
	Failures             []outcome
}

func program(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.Command(os.Args[0], append(args, "--json")...)
	cmd.Env, cmd.Stderr = append(os.Environ(), asCommand+"=1"), t.Output()
	return cmd
}

func command(t *testing.T, code int, args ...string) (o outcome) {
	t.Helper()
	cmd := program(t, args...)
	out, _ := cmd.Output()
	if err := json.Unmarshal(out, &o); err != nil || cmd.ProcessState.ExitCode() != code {
		t.Fatalf("%v: %v, want %d: %v\n%s", args, cmd.ProcessState, code, err, out)
	}
	return o
}

func TestAnEmptyListIsAList(t *testing.T) {
	if out, err := program(t, "list", "bugs").Output(); err != nil || string(out) != "[]\n" {
		t.Errorf("got %q, %v", out, err)
	}
}

func TestTheProgramHasTheWholeCommandLine(t *testing.T) {
	out := "--out=" + t.TempDir()
	if o := command(t, 0, "run", "--backend=sim", "--time-limit=2s", "--seed=1", out); o.System != "ballots" {
		t.Errorf("the default system is %q", o.System)
	}
	dir := command(t, 1, "campaign", "--set=sync=later", "--seeds=2000", "--jobs=1", "--fail-fast", out).Failures[0].Dir
	command(t, 1, "check", dir)
	command(t, 1, "replay", dir, out)
}
