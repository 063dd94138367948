package campaign

import (
	"runtime"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/settings"
)

// BenchmarkCores needs a machine that is otherwise idle.
func BenchmarkCores(b *testing.B) {
	const target = 1.7
	for b.Loop() {
		var runs [3]float64
		for _, jobs := range []int{1, 2} {
			s := begin(b, Spec{Seed: 2_000_000, Budget: settings.Duration(15 * time.Second)}, cell("", 0))
			if err := s.Run(b.Context(), Options{Jobs: jobs}); err != nil {
				b.Fatal(err)
			}
			runs[jobs] = float64(s.Found.Runs) / s.Found.WallSeconds
		}
		b.ReportMetric(runs[1], "runs/s-1-core")
		b.ReportMetric(runs[2], "runs/s-2-cores")
		if b.ReportMetric(runs[2]/runs[1], "x"); runs[2] < target*runs[1] && runtime.NumCPU() > 1 {
			b.Errorf("two cores give %.2f times the runs of one, want %v", runs[2]/runs[1], target)
		}
	}
}
