package linearizable

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/measure"
)

// cpuTime returns how much processor time the work took, collection included.
func cpuTime(work func()) time.Duration {
	runtime.GC()
	start := measure.CPU()
	work()
	return measure.CPU() - start
}

func BenchmarkEnginesAgree(b *testing.B) {
	const seeds = 100_000
	for _, m := range model.All() {
		b.Run(string(m.Name), func(b *testing.B) {
			for b.Loop() {
				invalid, timedOut := agree(b, m.Name, seeds)
				b.ReportMetric(float64(invalid), "invalid")
				b.ReportMetric(float64(timedOut), "with-timeouts")
			}
		})
	}
}

func BenchmarkJudgesAgreeOnScrambledHistories(b *testing.B) {
	for b.Loop() {
		agreeOnScrambled(b, 100_000)
	}
}

// hardCase is a history of one register on which Porcupine needs long or fails.
type hardCase struct {
	name string
	seed uint64
	shape
}

func hardCases() []hardCase {
	const m = model.CASRegister
	return []hardCase{
		{"10k", 1, shape{model: m, ops: 10_000, clients: 10}},
		{"100k", 1, shape{model: m, ops: 100_000, clients: 10}},
		{"10k-50-clients", 1, shape{model: m, ops: 10_000, clients: 50}},
		{"10k-timeouts-stale", 1, shape{model: m, ops: 10_000, clients: 10, timeouts: 0.02, stale: 0.9}},
		{"100k-five-values", 1, shape{model: m, ops: 100_000, clients: 10, values: 5}},
		// A write that timed out explains nearly every such read. The second seed is
		// one in which all of those are needed elsewhere.
		{"2k-five-values-timeouts-stale", 1, shape{model: m, ops: 2000, clients: 10, values: 5, timeouts: 0.05, stale: 0.9}},
		{"2k-five-values-timeouts-refuted", 175, shape{model: m, ops: 2000, clients: 10, values: 5, timeouts: 0.05, stale: 0.5}},
	}
}

// Where Porcupine gives up, its time is a lower bound.
func BenchmarkEngines(b *testing.B) {
	for _, c := range hardCases() {
		b.Run(c.name, func(b *testing.B) {
			ops, _ := generate(c.seed, c.shape)
			run := func(e Engine) (v checker.Verdict, took time.Duration) {
				took = cpuTime(func() {
					v = mustCheck(b, ops, Options{Model: c.model, Engine: e, Timeout: 20 * time.Second, Memory: 4 << 30}).Verdict
				})
				b.ReportMetric(took.Seconds(), string(e)+"-cpu-s")
				return v, took
			}
			for b.Loop() {
				auto, fast := run(Auto)
				oracle, slow := run(Porcupine)
				b.Logf("auto says %v, porcupine %v", auto, oracle)
				if auto == checker.Unknown || oracle != checker.Unknown && oracle != auto {
					b.Error("auto must decide, and as Porcupine does")
				}
				if slow > time.Second && fast > slow/10 || fast > slow+10*time.Millisecond {
					b.Errorf("auto took %v against %v", fast, slow)
				}
			}
		})
	}
}

func BenchmarkSimulatedRun(b *testing.B) {
	const rounds, target = 300, 600 * time.Nanosecond
	for _, size := range []int{300, 3000} {
		b.Run(strconv.Itoa(size), func(b *testing.B) {
			ops, order := generate(1, shape{model: model.CASRegister, ops: size, clients: 10, keys: 5, timeouts: 0.02})
			check := func() {
				mustCheck(b, ops, Options{Model: model.CASRegister, Independent: true, Parallel: 1, Order: slices.Values(order)})
			}
			var each time.Duration
			for b.Loop() {
				each = cpuTime(func() {
					for range rounds * 3000 / size {
						check()
					}
				}) / (rounds * 3000)
			}
			b.ReportMetric(float64(each), "cpu-ns/operation")
			b.ReportMetric(testing.AllocsPerRun(1, check), "allocs/history")
			if each > target {
				b.Errorf("an operation takes %v, want at most %v", each, target)
			}
		})
	}
}

// checkAlone names a file for the test binary to check instead of testing, so that
// the process's time and memory are those of the check.
const checkAlone = "ADOCHAOS_TEST_CHECK_FILE"

func TestMain(m *testing.M) {
	if path := os.Getenv(checkAlone); path != "" {
		if err := checkFile(path); err != nil {
			fmt.Println(err)
			os.Exit(1)
		}
		return
	}
	m.Run()
}

// checkFile prints the most memory that the process has held.
func checkFile(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	log, _, err := history.ReadLog(file, path)
	if err != nil {
		return err
	}
	if r, err := CheckLines(context.Background(), log, Options{}); err != nil {
		return err
	} else if r.Verdict != checker.Valid {
		return fmt.Errorf("%v: %s", r.Verdict, r.Explanation)
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	fmt.Print(stats.Sys)
	return nil
}

func BenchmarkMillion(b *testing.B) {
	// measure takes the best of a few times, and the worst memory.
	measure := func(size int) (took time.Duration, megabytes float64) {
		path := writeHistory(b, shape{model: model.CASRegister, ops: size, clients: 10, timeouts: 0.02})
		var times []time.Duration
		for range 3 {
			child := exec.CommandContext(b.Context(), os.Args[0])
			child.Env = append(os.Environ(), checkAlone+"="+path)
			out, err := child.CombinedOutput()
			held, _ := strconv.ParseFloat(string(out), 64)
			if err != nil || held == 0 {
				b.Fatalf("%v: %s", err, out)
			}
			times, megabytes = append(times, child.ProcessState.UserTime()+child.ProcessState.SystemTime()), max(megabytes, held/1e6)
		}
		return slices.Min(times), megabytes
	}
	for b.Loop() {
		small, _ := measure(100_000)
		large, megabytes := measure(1_000_000)
		b.ReportMetric(small.Seconds(), "100k-cpu-s")
		b.ReportMetric(large.Seconds(), "1M-cpu-s")
		b.ReportMetric(megabytes, "1M-MB")
		if megabytes >= 500 || large > 12*small {
			b.Errorf("a million operations take %.0f MB and %v, and a tenth of them %v; want under 500 MB and 12 times as long", megabytes, large, small)
		}
	}
}

func writeHistory(b *testing.B, s shape) (path string) {
	ops, _ := generate(1, s)
	file, err := os.Create(filepath.Join(b.TempDir(), "history.jsonl"))
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	w := bufio.NewWriter(file)
	for i := range ops {
		_, _ = w.Write(append(ops[i].AppendJSON(w.AvailableBuffer()), '\n'))
	}
	if err := w.Flush(); err != nil {
		b.Fatal(err)
	}
	return file.Name()
}
