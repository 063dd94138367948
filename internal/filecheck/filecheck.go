// Package filecheck judges a history or a trace that stands by itself, with no run
// directory to say how: one that Jepsen wrote, or another team's system.
package filecheck

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/spelling"
)

// The models that make a file a trace.
const (
	QTree    model.Name = "qtree"
	QTreeSMR model.Name = "qtree-smr"
)

// IsTraceModel reports whether a model is one for traces.
func IsTraceModel(name model.Name) bool { return name == QTree || name == QTreeSMR }

// Options say how to judge a file.
type Options struct {
	linearizable.Options
	// KeysSettled says that Independent is not to be inferred.
	KeysSettled bool
	// Byzantine nodes' lines in a trace are ignored.
	Byzantine []history.Node
	// Report is where to write an HTML page, if anywhere.
	Report string
	// Notice is told what was inferred, before the check begins. It may be nil.
	Notice func(line string)
}

// Validate reports what is wrong with the options, whatever the file.
func (o Options) Validate() error {
	if IsTraceModel(o.Model) {
		return nil
	}
	if names := append(model.Names(model.All()), QTree, QTreeSMR); o.Model != "" && !slices.Contains(names, o.Model) {
		return spelling.Unknown("model", o.Model, names)
	}
	return o.Options.Validate()
}

// Outcome is what a file came to.
type Outcome struct {
	Format  int             `json:"format"`
	Verdict checker.Verdict `json:"verdict"`
	File    string          `json:"file"`
	Model   model.Name      `json:"model"`
	// Inferred says that the operations chose the model.
	Inferred    bool                            `json:"model_inferred,omitempty"`
	Independent bool                            `json:"independent,omitempty"`
	Byzantine   []history.Node                  `json:"byzantine,omitempty"`
	Ops         results.OpCounts                `json:"ops,omitzero"`
	Checks      map[checker.Name]checker.Result `json:"checks"`
	// Warnings say what the reader left out.
	Warnings []string `json:"warnings,omitempty"`
	Report   string   `json:"report,omitempty"`
}

// Finding returns the result of the one check that ran.
func (o *Outcome) Finding() results.Finding {
	return (&results.Summary{Checks: o.Checks}).Findings()[0]
}

func (o *Outcome) conclude(name checker.Name, r checker.Result) {
	o.Verdict, o.Checks = r.Verdict, map[checker.Name]checker.Result{name: r}
}

// Check reads a file, for which name stands in messages, and judges it. If only the
// report fails, it returns both the Outcome and an error.
func Check(ctx context.Context, r io.Reader, name string, o Options) (*Outcome, error) {
	out := &Outcome{Format: results.Format, File: name, Model: o.Model}
	if IsTraceModel(o.Model) {
		return checkTrace(r, out, o)
	}
	return checkHistory(ctx, r, out, o)
}

func checkHistory(ctx context.Context, r io.Reader, out *Outcome, o Options) (*Outcome, error) {
	log, warnings, err := history.ReadLog(r, out.File)
	if errors.Is(err, history.ErrNoOps) {
		return nil, fmt.Errorf("%w. For a trace, give --model %s or %s", err, QTree, QTreeSMR)
	}
	if err != nil {
		return nil, err
	}
	lin, err := infer(log, o)
	if err != nil {
		return nil, inFile(out.File, err)
	}
	result, err := linearizable.CheckLines(ctx, log, lin)
	if err != nil {
		return nil, inFile(out.File, err)
	}
	if result.Verdict == checker.Invalid && len(result.Ops) > 0 {
		result.Faults = faultsAt(log.Nemesis(), &result.Ops[len(result.Ops)-1])
	}
	out.Model, out.Inferred, out.Independent, out.Warnings = lin.Model, o.Model == "", lin.Independent, warnings
	out.Ops = results.OpCounts{OK: log.Count(history.OK), Fail: log.Count(history.Fail)}
	out.Ops.Info = log.Count(history.Invoke) - out.Ops.OK - out.Ops.Fail
	if out.conclude(checker.Linearizable, result); o.Report == "" {
		return out, nil
	}
	return out, reportHistory(ctx, o.Report, out, log, lin)
}

func infer(log *history.Log, o Options) (linearizable.Options, error) {
	lin, err := linearizable.Infer(log, o.Options)
	if o.KeysSettled {
		lin.Independent = o.Independent
	}
	if err != nil || o.Notice == nil {
		return lin, err
	}
	if o.Model == "" {
		o.Notice(fmt.Sprintf("Inferred the model %s from the operations. --model chooses another.", lin.Model))
	}
	if lin.Independent && !o.Independent {
		o.Notice("Inferred --independent, since every value is a [key value] pair. --independent=false takes values whole.")
	}
	return lin, nil
}

// inFile blames the file for an error of the check, which knows only lines.
func inFile(name string, err error) error {
	if bad, ok := errors.AsType[*history.InputError](err); ok {
		return &history.InputError{File: name, Line: bad.Line, Err: bad.Err}
	}
	return &history.InputError{File: name, Err: err}
}

func checkTrace(r io.Reader, out *Outcome, o Options) (_ *Outcome, err error) {
	options := qtree.Options{Model: qtree.SingleDecree, Byzantine: o.Byzantine}
	if o.Model == QTreeSMR {
		options.Model = qtree.SMR
	}
	check, suspects, empty := qtree.New(options), newSuspects(o.Byzantine), true
	var (
		events []history.Event
		object string
	)
	out.Warnings, err = history.ReadTrace(r, out.File, func(e *history.Event) error {
		if !empty && e.Object != object {
			return &history.InputError{File: out.File, Err: fmt.Errorf(
				"it has the consensus groups %s and %s, which are judged apart: check its run directory", object, e.Object)}
		}
		if empty, object = false, e.Object; o.Report != "" {
			events = append(events, *e)
		}
		check.Event(e)
		suspects.take(e)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if empty {
		return nil, &history.InputError{File: out.File, Err: errors.New(
			`there are no events in it: a trace has a JSON object a line, with "node", "op" and "round". For a history, leave out --model`)}
	}
	// The reader warns only of a file that is cut off, where a missing line proves nothing.
	out.conclude(checker.QTree, check.Result(len(out.Warnings) == 0))
	if out.Byzantine, out.Warnings = o.Byzantine, append(out.Warnings, suspects.warnings()...); o.Report == "" {
		return out, nil
	}
	return out, reportTrace(o.Report, out, events, check.Trees())
}
