package linearizable

import (
	"context"
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"runtime/metrics"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

// The reasons for an unknown verdict.
const (
	outOfTime   checker.Rule = "out-of-time"
	outOfMemory checker.Rule = "out-of-memory"
	interrupted checker.Rule = "interrupted"
)

// limits tells searches when to give up. It is polled, and safe for concurrent use.
type limits struct {
	ctx     context.Context
	began   time.Time
	timeout time.Duration
	memory  func() uint64
	// weighed is when the heap was last looked at, since began.
	weighed atomic.Int64
	cause   atomic.Pointer[checker.Rule]
}

func newLimits(ctx context.Context, o Options) *limits {
	l := &limits{ctx: ctx, began: time.Now(), timeout: o.Timeout, memory: func() uint64 { return o.Memory }}
	if o.Memory == 0 {
		l.memory = sync.OnceValue(func() uint64 { return machineMemory() / 2 })
	}
	return l
}

func (l *limits) reached() bool {
	const weighEvery = 10 * time.Millisecond
	switch now := time.Since(l.began); {
	case l.cause.Load() != nil:
	case l.ctx.Err() != nil:
		l.cause.CompareAndSwap(nil, new(interrupted))
	case l.timeout > 0 && now > l.timeout:
		l.cause.CompareAndSwap(nil, new(outOfTime))
	case now-time.Duration(l.weighed.Load()) > weighEvery:
		if l.weighed.Store(int64(now)); l.tooHeavy() {
			l.cause.CompareAndSwap(nil, new(outOfMemory))
		}
	}
	return l.cause.Load() != nil
}

// tooHeavy does not count garbage, but wants a quarter of the room free after a
// collection, or a search near the limit would do little but collect.
func (l *limits) tooHeavy() bool {
	if heapBytes() <= l.memory() {
		return false
	}
	runtime.GC()
	return heapBytes() > l.memory()/4*3
}

func heapBytes() uint64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// machineMemory returns the least of the machine's and the container's memory,
// or a guess where the system does not say.
func machineMemory() uint64 {
	least := uint64(math.MaxUint64)
	number := regexp.MustCompile(`^(?:MemTotal:\s*)?(\d+)`)
	for path, unit := range map[string]uint64{
		"/proc/meminfo": 1 << 10, "/sys/fs/cgroup/memory.max": 1, "/sys/fs/cgroup/memory/memory.limit_in_bytes": 1,
	} {
		text, _ := os.ReadFile(path)
		if match := number.FindSubmatch(text); match != nil {
			if n, err := strconv.ParseUint(string(match[1]), 10, 64); err == nil {
				least = min(least, n*unit)
			}
		}
	}
	if least == math.MaxUint64 {
		return 8 << 30
	}
	return least
}

// explain says why the keys are undecided, and what to try.
func (l *limits) explain(keys []*history.Value, engine Engine) checker.Result {
	r := checker.Result{Verdict: checker.Unknown, Rule: *l.cause.Load(), Key: keys[0]}
	what := "the history"
	if r.Key != nil {
		what = "key " + r.Key.String()
	}
	if len(keys) > 1 {
		what += " and " + phrase.Count(len(keys)-1, "other key")
	}
	advice := "record a history that is easier to check: unique written values, fewer clients on a key, fewer timeouts"
	if engine == Porcupine {
		advice = "try --engine auto, or " + advice
	}
	switch r.Rule {
	case outOfTime:
		r.Explanation = fmt.Sprintf("The search had not decided %s after %v. Raise --timeout, or %s.", what, l.timeout, advice)
	case outOfMemory:
		r.Explanation = fmt.Sprintf("The search had not decided %s when it reached its limit of %d MiB. Raise --memory, or %s.", what, l.memory()>>20, advice)
	default:
		r.Explanation = fmt.Sprintf("The search was interrupted before it had decided %s. Check the history again.", what)
	}
	return r
}
