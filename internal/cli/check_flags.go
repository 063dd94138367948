package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/adochaos/adochaos/internal/checker/linearizable"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/filecheck"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/spelling"
)

// checkFlags are the flags of check.
type checkFlags struct {
	set                   *pflag.FlagSet
	model, engine, report string
	independent           bool
	init                  valueFlag
	byzantine             nodesFlag
	timeout               time.Duration
	mebibytes             uint32
}

func newCheckFlags(set *pflag.FlagSet) *checkFlags {
	f := &checkFlags{set: set}
	set.StringVar(&f.model, "model", "", "one of adochaos list models; a history's is inferred if there is no doubt")
	set.BoolVar(&f.independent, "independent", false, "take every value for a [key value] pair, and check each key apart")
	set.Var(&f.init, "init", "what every object starts with, as JSON or EDN")
	set.StringVar(&f.engine, "engine", string(linearizable.Auto), "auto or porcupine; both are exact")
	set.DurationVar(&f.timeout, "timeout", 5*time.Minute, "give up a search after this long, or never if 0")
	set.Uint32Var(&f.mebibytes, "memory", 0, "give up a search at this many `MiB` (default half of the machine's)")
	set.Var(&f.byzantine, "byzantine", "ignore these nodes' lines in a trace, as in n1,n2; they may have voted for anything")
	set.StringVar(&f.report, "report", "", "write an HTML report to this `file`")
	return f
}

// apply sets the options that were given, and leaves the others as a run has them.
func (f *checkFlags) apply(o *linearizable.Options) {
	if f.model != "" {
		o.Model = model.Name(f.model)
	}
	if f.set.Changed("independent") {
		o.Independent = f.independent
	}
	if f.init.value != nil {
		o.Init = *f.init.value
	}
	o.Engine, o.Timeout, o.Memory, o.Parallel = linearizable.Engine(f.engine), f.timeout, uint64(f.mebibytes)<<20, 0
}

func (f *checkFlags) options() filecheck.Options {
	o := filecheck.Options{KeysSettled: f.set.Changed("independent"), Byzantine: f.byzantine, Report: f.report}
	f.apply(&o.Options)
	return o
}

// givenForHistory returns a flag that was given and says how to check a history, or "".
func (f *checkFlags) givenForHistory() string {
	for _, name := range []string{"independent", "init", "engine", "memory", "model"} {
		if f.set.Changed(name) {
			return "--" + name
		}
	}
	return ""
}

func (f *checkFlags) validate() error {
	o := f.options()
	if flag := f.givenForHistory(); filecheck.IsTraceModel(o.Model) && flag != "--model" {
		return fmt.Errorf("%s is for a history, and the model %s is for a trace", flag, o.Model)
	}
	if len(f.byzantine) > 0 && !filecheck.IsTraceModel(o.Model) {
		return fmt.Errorf("--byzantine is for a trace, with --model %s or %s. A run directory names its own Byzantine nodes", filecheck.QTree, filecheck.QTreeSMR)
	}
	if err := o.Validate(); err != nil || !f.set.Changed("report") {
		return err
	}
	// The name guards the records: in "--report history.edn" the page would replace one.
	if ext := strings.ToLower(filepath.Ext(f.report)); ext != ".html" && ext != ".htm" {
		return fmt.Errorf("--report takes a file name that ends in .html, not %q", f.report)
	}
	if info, err := os.Stat(filepath.Dir(f.report)); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write the report %s: there is no folder %s", f.report, filepath.Dir(f.report))
	}
	return nil
}

// nodesFlag is names of nodes with commas between. It may be given more than once.
type nodesFlag []history.Node

func (f *nodesFlag) Set(text string) error {
	for name := range strings.SplitSeq(text, ",") {
		if name = strings.TrimSpace(name); name == "" {
			return errors.New("the list has an empty name: write it as n1,n2")
		}
		*f = append(*f, history.Node(name))
	}
	return nil
}

func (f *nodesFlag) String() string { return spelling.Join(*f, ",") }
func (*nodesFlag) Type() string     { return "nodes" }

// valueFlag is a value of a history. It is nil until it is given.
type valueFlag struct{ value *history.Value }

// Set takes a bare word for a string, since the shell has eaten its quotes.
func (f *valueFlag) Set(text string) error {
	v, err := history.ParseValue(text)
	name, _ := v.AsString()
	switch {
	case name == text || err != nil && !strings.ContainsAny(text, `"[](){}`):
		v = history.String(text)
	case err != nil:
		return errors.New("it is neither JSON nor EDN: " + err.Error())
	}
	f.value = &v
	return nil
}

func (f *valueFlag) String() string {
	if f.value == nil {
		return ""
	}
	return f.value.String()
}

func (*valueFlag) Type() string { return "value" }
