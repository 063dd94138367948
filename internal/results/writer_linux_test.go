package results

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/adochaos/adochaos/internal/history"
)

// Only Linux has /dev/full.
func TestFullDiskSticksAndWithholdsEnded(t *testing.T) {
	for i, name := range []string{TraceFile, HistoryFile, FaultsFile} {
		t.Run(name, func(t *testing.T) {
			full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
			must(t, err)
			w := begin(t)
			must(t, w.streams()[i].file.Close())
			w.streams()[i].file = full
			step(w, 0)
			w.Incident(&history.Incident{Type: history.Ended})
			first := w.Err()
			if !errors.Is(first, syscall.ENOSPC) || !strings.Contains(first.Error(), "the disk is full") {
				t.Fatalf("Err() = %v", first)
			}
			if !errors.Is(w.Flush(), first) || !errors.Is(w.Close(), first) {
				t.Error("the first error did not stick")
			}
			if load(t, w.Dir()).Complete {
				t.Error("a run that lost lines claims to be complete")
			}
		})
	}
}
