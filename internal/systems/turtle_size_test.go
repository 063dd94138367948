package systems_test

import (
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/turtle"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// traffic sums up the sizes of messages.
type traffic struct{ messages, bytes, largest int }

func (t *traffic) add(size int) {
	t.messages, t.bytes, t.largest = t.messages+1, t.bytes+size, max(t.largest, size)
}

func (t *traffic) mean() float64 { return float64(t.bytes) / float64(t.messages) }

// weigh adds what honest nodes send in a run to all, and their inputs and echoes to notes too.
func weigh(b *testing.B, test *harness.Test, notes, all *traffic) {
	protocol, err := lookup(b, test.System).Build(test.Spec())
	if err != nil {
		b.Fatal(err)
	}
	var buf []byte
	summary := run(b, &harness.Runner{}, test, harness.RunOptions{Tap: func(from, _ node.ID, m wire.Message) bool {
		if !test.Byzantine.Has(from) {
			buf = protocol.Messages.Append(buf[:0], m)
			if all.add(len(buf)); turtle.AsNote(m) != nil {
				notes.add(len(buf))
			}
		}
		return true
	}})
	if summary.Verdict != checker.Valid {
		b.Fatal(explain(summary))
	}
}

// BenchmarkTurtleMessages compares one run of ten times the usual length with ten usual
// ones, all under faults. Messages that held the decided prefix would grow tenfold. The
// numbers in them gain a digit or so.
func BenchmarkTurtleMessages(b *testing.B) {
	const mostGrowth, mostGrowthOfLargest = 1.15, 1.5
	for _, name := range turtleSystems() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				var notes, all, longNotes, longAll traffic
				plan := turtlePlan(b, name)
				for seed := range uint64(10) {
					weigh(b, compile(b, plan).Test(seed), &notes, &all)
				}
				plan.TimeLimit = 10 * harness.DefaultTimeLimit
				weigh(b, compile(b, plan).Test(0), &longNotes, &longAll)
				b.ReportMetric(notes.mean(), "B-note")
				b.ReportMetric(longNotes.mean(), "B-note-10x")
				b.ReportMetric(float64(all.largest), "B-largest")
				b.ReportMetric(float64(longAll.largest), "B-largest-10x")
				if longNotes.mean() > mostGrowth*notes.mean() || float64(longAll.largest) > mostGrowthOfLargest*float64(all.largest) {
					b.Errorf("a note went from %.0f to %.0f bytes on average, and the largest message from %d to %d",
						notes.mean(), longNotes.mean(), all.largest, longAll.largest)
				}
			}
		})
	}
}
