package node

import (
	"time"

	"github.com/adochaos/adochaos/internal/settings"
)

// TimeoutOption is the one option that every protocol has. Clients and nemeses
// scale their own timing by it.
func TimeoutOption() settings.Option {
	return settings.Option{
		Name: "timeout", Default: "300ms",
		Help:  "how long a node waits, at least, before it gives up on the leader",
		Check: settings.DurationBetween(50*time.Millisecond, 10*time.Second),
		Draws: []string{"200ms", "300ms", "500ms"},
	}
}

// Timeout returns the value of TimeoutOption.
func (s Spec) Timeout() time.Duration { return s.Settings.Duration("timeout") }
