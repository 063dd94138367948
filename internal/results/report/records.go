package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

const (
	// maxRecords is how many lines of each source a page holds.
	maxRecords    = 8000
	maxRecordText = 300
)

// records are the logs and the streams as one list in order of time.
type records struct {
	Sources []source `json:"sources"`
	Lines   []record `json:"lines,omitempty"`
}

// source says how much of a file is in the page.
type source struct {
	Name  string `json:"name"`
	File  string `json:"file"`
	Shown int    `json:"shown"`
	Total int    `json:"total"`
}

type record struct {
	Time instant `json:"t"`
	// Source is an index in Sources.
	Source int    `json:"s"`
	Node   string `json:"n"`
	Text   string `json:"x"`
	// Blamed marks the evidence of a check.
	Blamed bool `json:"b,omitempty"`
}

// eventKey tells a trace's events apart.
type eventKey struct {
	node  history.Node
	op    history.EventOp
	tree  string
	round history.Round
}

func keyOf(e *history.Event) eventKey { return eventKey{e.Node, e.Op, e.Tree, e.Round} }

// newRecords returns all that it could read, even with an error.
func newRecords(run *results.Run, problems []results.Finding, near focus) (records, error) {
	blamedOps, blamedEvents := map[int]bool{}, map[eventKey]bool{}
	for _, f := range problems {
		for i := range f.Ops {
			blamedOps[f.Ops[i].Index] = true
		}
		for i := range f.Events {
			blamedEvents[keyOf(&f.Events[i])] = true
		}
	}
	distance := func(t time.Duration, blamed bool) instant {
		if blamed {
			return -1
		}
		return near.distance(micros(t), micros(t))
	}
	var r records
	open := func(name, file string, total int) {
		r.Sources = append(r.Sources, source{Name: name, File: file, Total: total})
	}
	add := func(t time.Duration, node history.Node, text string, blamed bool) {
		last := len(r.Sources) - 1
		r.Sources[last].Shown++
		r.Lines = append(r.Lines, record{micros(t), last, phrase.Node(node), phrase.Clip(text, maxRecordText), blamed})
	}

	open("faults", results.FaultsFile, len(run.Incidents))
	for _, i := range nearest(len(run.Incidents), maxRecords, func(i int) instant { return distance(run.Incidents[i].Time, false) }) {
		add(run.Incidents[i].Time, "", phrase.Incident(&run.Incidents[i]), false)
	}
	logs, total, err := nearestLogs(run.Dir, near)
	open("logs", results.LogsDir+"/", total)
	for _, line := range logs {
		add(line.Time, line.Node, strings.ReplaceAll(line.Text, "\t", "    "), false)
	}
	open("trace", results.TraceFile, len(run.Events))
	for _, i := range nearest(len(run.Events), maxRecords, func(i int) instant {
		return distance(run.Events[i].Time, blamedEvents[keyOf(&run.Events[i])])
	}) {
		e := &run.Events[i]
		add(e.Time, e.Node, phrase.Event(e), blamedEvents[keyOf(e)])
	}
	open("clients", results.HistoryFile, len(run.Ops))
	for _, i := range nearest(len(run.Ops), maxRecords, func(i int) instant { return distance(run.Ops[i].Time, blamedOps[run.Ops[i].Index]) }) {
		op := &run.Ops[i]
		add(op.Time, op.Node, opText(op), blamedOps[op.Index])
	}
	if len(run.Methods) > 0 {
		open("methods", results.MethodsFile, len(run.Methods))
		for _, i := range nearest(len(run.Methods), maxRecords, func(i int) instant { return distance(run.Methods[i].Time, false) }) {
			add(run.Methods[i].Time, run.Methods[i].Node, opText(&run.Methods[i]), false)
		}
	}
	slices.SortStableFunc(r.Lines, func(a, b record) int { return cmp.Compare(a.Time, b.Time) })
	return r, err
}

func opText(op *history.Op) string {
	return strings.TrimSpace(fmt.Sprintf("#%d process %d %s %s %s", op.Index, op.Process, op.Type, phrase.Call{Done: op}.Action(), op.Error))
}

// nearestLogs never holds many more lines than it returns.
func nearestLogs(dir string, near focus) (lines []results.LogLine, total int, err error) {
	if dir == "" {
		return nil, 0, nil
	}
	trim := func() {
		lines = keepNearest(lines, maxRecords, func(l results.LogLine) instant { return near.distance(micros(l.Time), micros(l.Time)) })
	}
	err = results.ReadLogs(dir, func(line results.LogLine) {
		total++
		if lines = append(lines, line); len(lines) > 8*maxRecords {
			trim()
		}
	})
	trim()
	return lines, total, err
}
