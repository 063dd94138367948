package linearizable

import (
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/spelling"
)

// Engine names a way to decide a history.
type Engine string

// The engines. Both are exact.
const (
	// Auto uses what is known about the model, and searches only where it must.
	Auto Engine = "auto"
	// Porcupine hands each key to Porcupine as it stands.
	Porcupine Engine = "porcupine"
)

// Options say how to read a history and how hard to try.
type Options struct {
	// Model is inferred from the operations if it is empty.
	Model model.Name
	// Independent takes every value for a [key, value] pair.
	Independent bool
	// Init is what every object starts with. Nil is the model's usual start.
	Init history.Value
	// Engine is Auto if it is empty.
	Engine Engine
	// Timeout bounds the search. 0 is no bound.
	Timeout time.Duration
	// Memory is the size of the process's heap, in bytes, at which a search gives
	// up. 0 is half of the machine's memory.
	Memory uint64
	// Parallel is how many keys are checked at once, and 0 is one for each core.
	// With 1, Auto starts no goroutine.
	Parallel int
	// Order, if not nil, proposes the order in which updates took effect, by their
	// last line's Op.Command. It is asked for only if a key needs a search, and is verified:
	// a wrong one costs a pass and changes no verdict.
	Order iter.Seq[string]
}

// Validate reports what is wrong with the options, whatever the history.
func (o Options) Validate() error {
	switch {
	case o.Engine != "" && o.Engine != Auto && o.Engine != Porcupine:
		return spelling.Unknown("engine", o.Engine, []Engine{Auto, Porcupine})
	case o.Timeout < 0:
		return fmt.Errorf("the timeout %v is negative", o.Timeout)
	case o.Model == "":
		return nil
	}
	_, err := o.model()
	return err
}

func (o Options) model() (*model.Model, error) {
	all := model.All()
	i := slices.IndexFunc(all, func(m model.Model) bool { return m.Name == o.Model })
	switch {
	case i < 0:
		return nil, spelling.Unknown("model", o.Model, model.Names(all))
	case !o.Init.IsNil() && !all[i].Accepts(o.Init):
		return nil, fmt.Errorf("a %s cannot start as %v", o.Model, o.Init)
	}
	return &all[i], nil
}
