package docker

import (
	"os"
	"testing"
	"time"
)

func TestWhichRunsAreDead(t *testing.T) {
	const foreign owner = "elsewhere/1/1"
	type verdict struct {
		name string
		run  holdings
		dead bool
	}
	cases := []verdict{
		{"an unseen owner's agents run", holdings{owner: foreign, working: true, idle: time.Hour}, false},
		{"an unseen owner is setting up", holdings{owner: foreign, idle: time.Minute}, false},
		{"an unseen owner has lost one agent", holdings{owner: foreign, working: true, deserted: true}, false},
		{"an unseen owner's agents have exited", holdings{owner: foreign, deserted: true}, true},
		{"an unseen owner has long done nothing", holdings{idle: time.Hour}, true},
	}
	if self := ownerOf(os.Getpid()); thisRealm() != "" {
		cases = append(cases,
			verdict{"the owner lives", holdings{owner: self, deserted: true, idle: time.Hour}, false},
			verdict{"another process has the owner's number", holdings{owner: self + "0", working: true}, true})
	}
	for _, c := range cases {
		if got := c.run.dead(); got != c.dead {
			t.Errorf("%s: dead is %v", c.name, got)
		}
	}
}
