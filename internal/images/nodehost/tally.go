package nodehost

import (
	"io"
	"os"

	"github.com/adochaos/adochaos/internal/images/control"
)

// tally counts a boot's trace events where the count outlives a kill.
type tally struct {
	f     *os.File
	count uint64
}

// openTally starts a new count, unless the harness missed events of the last boot.
func openTally(path string, heard uint64) (*tally, error) {
	f, _, err := openCounted(path)
	if err != nil {
		return nil, err
	}
	last, err := io.ReadAll(f)
	if err != nil {
		return nil, err
	}
	if err := control.CheckTally(last, heard); err != nil {
		return nil, err
	}
	return &tally{f: f}, writeCount(f, 0)
}

func (t *tally) add() error {
	t.count++
	return writeCount(t.f, t.count)
}
