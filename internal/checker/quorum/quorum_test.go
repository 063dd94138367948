package quorum_test

import (
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
	"github.com/adochaos/adochaos/internal/history"
)

func config(t *testing.T, fields string) *history.Config {
	t.Helper()
	return tracetest.Parse(t, "a config 0 "+fields)[0].Config
}

func TestIs(t *testing.T) {
	for _, c := range []struct {
		config, voters string
		want           bool
	}{
		{"members=a,b,c", "a,b", true},
		{"members=a,b,c,d", "a,b", false},
		{"members=a,b,c", "a,a", false},
		{"members=a,a,b", "a", false},
		{"members=a,b,c learners=d", "a,d,z", false},
		{"members=a,b,c next=c,d,e scheme=joint", "a,b,c", false},
		{"members=a,b,c next=c,d,e scheme=joint", "a,c,d", true},
		{"members=a,b,c quorum=3 scheme=dynamic-quorum", "a,b", false},
		{"members=a,b,c quorum=3 scheme=dynamic-quorum", "a,b,c", true},
		{"members=a scheme=other", "a", false},
	} {
		if got := quorum.Is(config(t, c.config), tracetest.Nodes(c.voters)); got != c.want {
			t.Errorf("Is(%s, %s) = %v", c.config, c.voters, got)
		}
	}
}

func TestAFieldOfAnotherSchemeIsRefused(t *testing.T) {
	for fields, stray := range map[string]string{
		"members=a,b,c quorum=3":                                     "quorum",
		"members=a,b,c next=d":                                       "next",
		"members=a,b,c scheme=chain primary=a":                       "primary",
		"members=a,b,c scheme=dynamic-quorum quorum=2 promises=3":    "promises",
		"members=a,b,c scheme=dynamic-quorum quorum=2 fast-quorum=3": "fast",
		"members=a,b scheme=dynamic-quorum quorum=2 weights=2,1":     "weights",
	} {
		if err := quorum.Validate(config(t, fields)); err == nil || !strings.Contains(err.Error(), `has no "`+stray) {
			t.Errorf("%s: got %v", fields, err)
		}
	}
}

func TestMayFollow(t *testing.T) {
	const joint, dynamic = " scheme=joint", " scheme=dynamic-quorum"
	for _, c := range []struct {
		old, next string
		want      bool
	}{
		{"members=a,b,c", "members=c,b,a learners=d,e", true},
		{"members=a,b,c", "members=a,b,c,d", true},
		{"members=a,b,c", "members=a,b", true},
		{"members=a,b,c", "members=a,b,d", false},
		{"members=a,b,c", "members=a,b,c" + joint, false},
		{"members=a,b" + joint, "members=a,b next=d,e" + joint, true},
		{"members=a,b next=d,e" + joint, "members=a,b next=d,e learners=f" + joint, true},
		{"members=a,b next=d,e" + joint, "members=d,e" + joint, true},
		{"members=a,b" + joint, "members=d,e" + joint, false},
		{"members=a,b,c quorum=3" + dynamic, "members=a,b,c,d,e quorum=3" + dynamic, true},
		{"members=a,b,c quorum=2" + dynamic, "members=a,b,c,d,e quorum=3" + dynamic, false},
	} {
		if got := quorum.MayFollow(config(t, c.old), config(t, c.next)); got != c.want {
			t.Errorf("MayFollow(%s, %s) = %v", c.old, c.next, got)
		}
	}
}

// The paper's OVERLAP, over every membership of four nodes.
func TestQuorumsOfSuccessiveConfigsMeet(t *testing.T) {
	const sets = 16
	var subset [sets][]history.Node
	for bits := range subset {
		for i, n := range tracetest.Nodes("a,b,c,d") {
			if bits>>i&1 == 1 {
				subset[bits] = append(subset[bits], n)
			}
		}
	}
	var configs []*history.Config
	for _, voters := range subset[1:] {
		configs = append(configs, &history.Config{Scheme: history.Single, Voters: voters})
		for _, next := range subset {
			configs = append(configs, &history.Config{Scheme: history.Joint, Voters: voters, Next: next})
		}
		for i, n := range voters {
			configs = append(configs,
				&history.Config{Scheme: history.PrimaryBackup, Voters: voters, Primary: n},
				&history.Config{Scheme: history.DynamicQuorum, Voters: voters, Quorum: i + 1})
		}
	}
	steps := map[history.Scheme]int{}
	for _, old := range configs {
		for _, next := range configs {
			if !quorum.MayFollow(old, next) {
				continue
			}
			steps[old.Scheme]++
			for bits := range sets {
				if quorum.Is(old, subset[bits]) && quorum.Is(next, subset[sets-1-bits]) {
					t.Fatalf("%+v may follow %+v, but %v and the rest are both quorums", next, old, subset[bits])
				}
			}
		}
	}
	if len(steps) != 4 {
		t.Errorf("steps by scheme: %v, want some of each", steps)
	}
}
