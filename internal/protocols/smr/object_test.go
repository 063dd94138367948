package smr

import (
	"strings"
	"testing"
)

// Each line is a method and its result. The machine goes through a snapshot after each.
func TestObjects(t *testing.T) {
	for name, script := range map[string]string{
		"queue": `dequeue q → nil; enqueue q 1 → ok; enqueue q 2 → ok; dequeue r → nil; dequeue q → 1; dequeue q → 2; dequeue q → nil`,
		"set":   `members s → ; include s 2 → ok; include s 1 → ok; include s 2 → ok; members s → 1 2; dequeue s → nil`,
		"vector": `get v 0 → nil; append v a → 0; append v b → 1; insert v 0 c → ok; insert v 2 d → invalid; get v 0 → c;
			get v 1 → b; get v 2 → nil`,
		"account": `withdraw a 1 → 0; deposit a 5 → ok; withdraw a 6 → 0; withdraw a 5 → 5; add a 2 → ok; balance a → 2`,
		"store":   `lookup k → nil; getmeta k → 0; set k abc → ok; lookup k → abc; getmeta k → 3; read k → nil`,
		"fenced":  `fenced-write k 2 a → ok; fenced-write k 1 b → no; fenced-read k → a; fenced-write k 2 c → ok; fenced-read k → c`,
		"cas lock": `try-acquire l 7 → 1; try-acquire l 7 → 1; try-acquire l 8 → no 7; release l 8 → ok; guarded-write l 8 → no 7;
			guarded-write l 7 → 1; release l 7 → ok; guarded-write l 7 → no 0; try-acquire l 8 → 2`,
		"the first ticket is served": `request-ticket l 7 → ok; poll l 7 → 1`,
		"tickets are served in order": `request-ticket l 7 → ok; request-ticket l 8 → ok; request-ticket l 9 → ok; request-ticket l 8 → ok;
			request-ticket l 6 → ok; poll l 8 → no 7; release l 9 → ok; release l 7 → ok; poll l 6 → no 8; poll l 8 → 2; release l 8 → ok; poll l 6 → 4`,
		"timeout lock": `tick l → ok; try-acquire l 7 → 1; tick l → ok; tick l → ok; checkin l 7 → 1; tick l → ok; tick l → ok;
			try-acquire l 8 → no 7; tick l → ok; checkin l 7 → no 0; try-acquire l 8 → 2; tick l → ok; guarded-write l 8 → 2`,
		"resource manager": `fence m 1 → 0 abort 0; prepare m 1 1 10 0 1 → no; decide m 1 1 abort → ok; prepare m 1 2 11 3 0 → ok;
			transactions m 1 0 → 0 / 11; decide m 1 2 commit → ok; decide m 1 2 commit → ok; prepare m 1 3 12 0 2 → ok;
			decide m 1 3 commit → ok; transactions m 1 0 → 1 11 12 /; transactions m 1 1 → 1 12 /; transactions m 1 9 → 1 /`,
		"an abort may overtake its prepare": `decide m 1 1 abort → ok; prepare m 1 1 10 1 0 → no; transactions m 1 0 → 0 /`,
		"an old transaction manager is fenced": `prepare m 1 1 10 1 0 → ok; fence m 2 → 0 abort 1; decide m 1 1 commit → fenced;
			remove-after m 2 0 → ok; prepare m 1 1 10 1 0 → fenced; fence m 1 → fenced; transactions m 2 0 → 0 /`,
		"bad arguments": `enqueue q → invalid; enqueue q 1 2 → invalid; dequeue → invalid; deposit a -1 → invalid; deposit a 99999999999 → invalid;
			get v x → invalid; try-acquire l 0 → invalid; tick l 1 → invalid; decide m 1 1 maybe → invalid; set k → invalid`,
	} {
		t.Run(name, func(t *testing.T) {
			m := NewMachine()
			for line := range strings.SplitSeq(script, ";") {
				method, want, _ := strings.Cut(line, "→")
				c, before := Command("c1.1 "+strings.TrimSpace(method)), m.Snapshot()
				got := m.Execute(c)
				if string(got) != strings.TrimSpace(want) {
					t.Fatalf("%q gives %q, want %q", c, got, want)
				}
				after := m.Snapshot()
				if (c.ReadOnly() || got == Invalid) && after != before {
					t.Fatalf("%q changed the state", c)
				}
				var err error
				if m, err = Restore(after); err != nil || m.Snapshot() != after {
					t.Fatalf("the state after %q does not survive a snapshot: %v", c, err)
				}
			}
		})
	}
}

func TestASnapshotWithAnUnknownClassIsRefused(t *testing.T) {
	m := NewMachine()
	m.Execute("c1.1 deposit a 5")
	damaged := strings.Replace(string(m.Snapshot()), string(rune(accountClass)), string(rune(classes)), 1)
	if _, err := Restore(Snapshot(damaged)); err == nil {
		t.Error("it was restored")
	}
}
