package smr

import "testing"

func TestCommandsRunExactlyOnceAcrossSnapshots(t *testing.T) {
	m := NewMachine()
	for _, step := range []struct {
		command Command
		result  Result
	}{
		{"c2.1 read k", Nil},
		{"c1.1 cas k nil 1", Done},
		{"c2.2 write k 2", Done},
		{"c1.1 cas k nil 1", Done}, // A retry gets its first answer, and does nothing.
		{"c1.2 cas k 1 3", Mismatch},
		{"c1.1 cas k nil 1", ""}, // Its client has gone on.
		{"c1.3 read k", "2"},
		{"c1.4 shout k", Invalid},
		{"c0.1 write k 9", ""},
		{"write k 9", ""},
		{"c3.1 read k", "2"},
	} {
		if got, ok := m.Apply(step.command); got != step.result || ok != (got != "") {
			t.Errorf("%q gives %q, %v; want %q", step.command, got, ok, step.result)
		}
		before := m.Snapshot()
		var err error
		if m, err = Restore(before); err != nil || m.Snapshot() != before {
			t.Fatalf("the state after %q does not survive a snapshot: %v", step.command, err)
		}
	}
	if _, err := Restore(m.Snapshot()[1:]); err == nil {
		t.Error("a damaged snapshot was restored")
	}
}

func TestACommandNamesItsKey(t *testing.T) {
	for command, want := range map[Command]string{"c1.2 read 7": "7", "c1.2 cas k 5 9": "k", "c1.2 read": "", "read 7": ""} {
		if got := command.Key(); got != want {
			t.Errorf("%q has the key %q, want %q", command, got, want)
		}
	}
}
