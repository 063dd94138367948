package filecheck

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/history"
)

func TestNemesisLinesBecomeFaults(t *testing.T) {
	for _, c := range []struct{ actions, want, inForce string }{
		{"start start stop stop", "0 start nemesis, 3 stop nemesis", ""},
		{"start stop start", "0 start nemesis, 1 stop nemesis, 2 start nemesis", "start"},
		{"kill kill start-partition start-partition start start", "0 start kill, 2 start partition, 5 stop kill", "start-partition"},
		{"pause bump bump resume", "0 start pause, 1 start bump, 2 stop bump, 3 stop pause", ""},
		{"stop stop", "0 start nemesis, 1 stop nemesis", ""},
	} {
		var lines []history.Op
		for i, f := range strings.Fields(c.actions) {
			lines = append(lines, history.Op{Index: i, Time: time.Duration(i), F: history.Func(f)})
		}
		var got []string
		for _, i := range incidents(lines) {
			got = append(got, fmt.Sprintf("%d %s %s", i.Time, i.Type, i.Nemesis))
		}
		if got := strings.Join(got, ", "); got != c.want {
			t.Errorf("%s gives %s, want %s", c.actions, got, c.want)
		}
		if got := strings.Join(faultsAt(lines, &history.Op{Index: 9}), ", "); got != c.inForce {
			t.Errorf("after %s, %q is in force, want %q", c.actions, got, c.inForce)
		}
	}
}
