// Package report writes the HTML pages of runs and campaigns. A page is one file
// that needs no network and no build step. The verdict and its reasons are plain
// HTML; the charts are drawn by a small script from data in the page.
//
// A page stays small however long the run was. Each part has a budget and spends
// it on what lies nearest the violation, and says how much it left out.
package report

import (
	"cmp"
	"path/filepath"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

type runPage struct {
	*results.Summary
	Heading string
	// Judged is false if there is no results.json, and Summary only says so.
	Judged   bool
	Problems []results.Finding
	Gaps     []string
	// Driven is the seconds from the first operation to the last.
	Driven  float64
	Witness []witness
	Diagram *diagram
	// Porcupine is a whole document, shown in a frame that can reach nothing.
	Porcupine string
	Test      string
	Data      runData
}

// runData is what the page's script draws.
type runData struct {
	Timeline timeline  `json:"timeline"`
	Forests  []forest  `json:"forests,omitempty"`
	Arrows   []*Arrows `json:"arrows,omitempty"`
	Records  records   `json:"records"`
}

// WriteRun writes the page of a run. The run may be empty, interrupted or not yet
// judged, and any part of in may be missing.
func WriteRun(path string, run *results.Run, in Inside) error {
	page := &runPage{Summary: run.Summary, Judged: run.Summary != nil, Test: string(run.Test)}
	if page.Judged {
		page.Heading, page.Gaps = page.Title(), page.NotChecked()
	} else {
		page.Heading = filepath.Base(run.Dir)
		page.Summary = &results.Summary{Reasons: []string{"it has not been checked: run adochaos check on its directory"}}
	}
	return page.write(path, run, in)
}

// WriteFileCheck writes the page of a history or a trace that was judged by itself.
// The run stands for it, with a Summary and no Dir.
func WriteFileCheck(path, heading string, run *results.Run, in Inside) error {
	return (&runPage{Summary: run.Summary, Heading: heading, Judged: true}).write(path, run, in)
}

func (p *runPage) write(path string, run *results.Run, in Inside) error {
	if !run.Complete {
		p.Gaps = append(p.Gaps, "the run was cut short, so its last records may be missing")
	}
	p.Gaps = append(p.Gaps, run.Warnings...)
	var err error
	if p.Porcupine, err = framed(in.Porcupine); err != nil {
		p.Gaps = append(p.Gaps, err.Error())
	}

	if n := len(run.Ops); n > 0 {
		p.Driven = (run.Ops[n-1].Time - run.Ops[0].Time).Seconds()
	}
	calls := phrase.Calls(run.Ops)
	var marks []mark
	for _, f := range p.Findings() {
		if f.Verdict != checker.Valid {
			p.Problems = append(p.Problems, f)
		}
		if f.Verdict != checker.Invalid {
			continue
		}
		if at, known := violationTime(f.Result); known {
			marks = append(marks, mark{Time: micros(at), Kind: "violation", Text: f.Title()})
		}
		if len(f.Ops) > 0 {
			p.Witness = append(p.Witness, newWitness(f, calls))
			if methods := methodsOf(f, run); methods != nil {
				p.Witness = append(p.Witness, *methods)
			}
		}
	}
	end := endOf(run)
	near := focusOn(marks, end)
	records, err := newRecords(run, p.Problems, near)
	if err != nil {
		p.Gaps = append(p.Gaps, err.Error())
	}
	p.Diagram = newDiagram(run, p.Problems)
	p.Data = runData{
		Arrows:   p.Diagram.arrows(),
		Timeline: newTimeline(run, calls, marks, near, end),
		Forests:  forests(in, p.Problems, near),
		Records:  records,
	}
	return writePage(path, results.ReportFile, p)
}

// TreesFirst reports whether the first problem lies in a tree, which then belongs right
// under its explanation. Other checks of the trace are better shown by their messages.
func (p *runPage) TreesFirst() bool {
	if len(p.Problems) == 0 || len(p.Problems[0].Events) == 0 {
		return false
	}
	check := p.Problems[0].Check
	return check == checker.QTree || check == checker.ADO || !p.drawsMessages()
}

// DiagramFirst reports whether the messages are the best picture of the first problem.
func (p *runPage) DiagramFirst() bool {
	return p.drawsMessages() && !p.TreesFirst() && len(p.Problems[0].Ops) == 0
}

func (p *runPage) drawsMessages() bool { return p.Diagram != nil && len(p.Diagram.Rows) > 0 }

// WitnessFirst reports whether the first problem lies in the history, and its operations
// are few enough to stand right under its explanation.
func (p *runPage) WitnessFirst() bool {
	const most = 14
	return len(p.Witness) > 0 && len(p.Problems[0].Ops) > 0 && !p.TreesFirst() && len(p.Witness[0].Rows) <= most
}

// violationTime falls back on the evidence, where 0 is a time like any other.
func violationTime(r checker.Result) (at time.Duration, known bool) {
	for i := range r.Events {
		at = max(at, r.Events[i].Time)
	}
	for i := range r.Ops {
		at = max(at, r.Ops[i].Time)
	}
	return cmp.Or(r.Time, at), r.Time > 0 || len(r.Events)+len(r.Ops) > 0
}

func endOf(run *results.Run) instant {
	end := time.Millisecond
	for i := range run.Ops {
		end = max(end, run.Ops[i].Time)
	}
	for i := range run.Events {
		end = max(end, run.Events[i].Time)
	}
	for i := range run.Incidents {
		end = max(end, run.Incidents[i].Time)
	}
	return micros(end)
}
