package harness

import (
	"path/filepath"
	"testing"

	"github.com/adochaos/adochaos/internal/results"
)

func TestARunHoldsItsDirectoryUntilItsOutcomeIsWritten(t *testing.T) {
	out, looks := t.TempDir(), map[bool]int{}
	dir := filepath.Join(out, "run")
	opts := RunOptions{Out: out, Name: "run", Progress: func(Status) { looks[results.UnderWay(dir)]++ }}
	if _, err := new(Runner).Run(t.Context(), mustTest(t, "time-limit=1s", false, 1), opts); err != nil {
		t.Fatal(err)
	}
	if looks[true] == 0 || looks[false] > 0 || results.UnderWay(dir) {
		t.Errorf("under way during the run: %v; after it: %v", looks, results.UnderWay(dir))
	}
}
