package harness

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters/sim"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/settings"
	"github.com/adochaos/adochaos/internal/spelling"
	"github.com/adochaos/adochaos/internal/workloads"
)

// Plan is a Test with blanks: zero values and nil lists.
type Plan struct {
	Test
	// Explore lets a guided search draw the sizes and timings that are blank, which
	// otherwise take their defaults.
	Explore bool `json:"explore,omitempty"`
	// Lacking lists the nemeses that this machine cannot bring on, and "all" leaves out.
	Lacking []nemesis.Name `json:"lacking,omitempty"`
}

func (p *Plan) needsSimulator() bool {
	return slices.ContainsFunc(sim.Settings(), func(o settings.Option) bool { return p.Settings[o.Name] != "" })
}

// Field names a part of a Plan, as the command line and test files do.
type Field string

// The fields that Set takes, and FieldSchedule, which only files have.
const (
	FieldSystem      Field = "system"
	FieldBackend     Field = "backend"
	FieldNodes       Field = "nodes"
	FieldWorkload    Field = "workload"
	FieldNemesis     Field = "nemesis"
	FieldTimeLimit   Field = "time-limit"
	FieldConcurrency Field = "concurrency"
	FieldRate        Field = "rate"
	FieldBug         Field = "bug"
	FieldSet         Field = "set"
	FieldChecks      Field = "checks"
	FieldStrategy    Field = "strategy"
	FieldEnding      Field = "ending"
	FieldSchedule    Field = "schedule"
)

// Fields returns the fields that Set takes.
func Fields() []Field {
	return []Field{
		FieldSystem, FieldBackend, FieldNodes, FieldWorkload, FieldNemesis, FieldTimeLimit, FieldConcurrency,
		FieldRate, FieldBug, FieldSet, FieldChecks, FieldStrategy, FieldEnding,
	}
}

// FieldError is a mistake in a Plan, with the field to look at.
type FieldError struct {
	Field Field
	// Key is the option within FieldSet, the strike's number within FieldSchedule, or the
	// place within a definition in FieldSystem.
	Key string
	Err error
}

func (e *FieldError) Error() string { return fmt.Sprintf("%s: %v", e.Field, e.Err) }
func (e *FieldError) Unwrap() error { return e.Err }

func blame(field Field, err error) error {
	if err == nil {
		return nil
	}
	return &FieldError{Field: field, Err: err}
}

// The limits keep a slip of the finger from filling the memory.
const (
	maxNodes       = 25
	maxConcurrency = 500
)

// Set fills in a field from its text. It does not change what p shares with a copy.
// Names are checked later, by Compile, when it is known which system they belong to.
func (p *Plan) Set(field Field, text string) error {
	if text == "" {
		return blame(field, errors.New("the value is empty"))
	}
	var err error
	switch field {
	case FieldSystem:
		if text != p.System {
			p.System, p.Definition = text, nil
		}
	case FieldBackend:
		p.Backend = Backend(text)
	case FieldWorkload:
		p.Workload = workloads.Name(text)
	case FieldStrategy:
		p.Strategy = nemesis.Strategy(text)
	case FieldEnding:
		p.Ending = nemesis.Ending(text)
	case FieldBug:
		if p.Bug = text; text == "none" {
			p.Bug = ""
		}
	case FieldNodes:
		p.Nodes, err = parseCount(text, maxNodes)
	case FieldConcurrency:
		p.Concurrency, err = parseCount(text, maxConcurrency)
	case FieldRate:
		p.Rate, err = parseRate(text)
	case FieldTimeLimit:
		p.TimeLimit, err = ParseLength(text)
	case FieldNemesis:
		p.Nemeses, err = parseNames[nemesis.Name](text)
	case FieldChecks:
		if p.Checks, err = parseNames[checker.Name](text); p.Checks != nil && len(p.Checks) == 0 {
			err = errors.New("a run with no checks has no verdict")
		}
	case FieldSet:
		var pair settings.Values
		if pair, err = settings.Parse([]string{text}); err == nil {
			merged := settings.Values{}
			maps.Copy(merged, p.Settings)
			maps.Copy(merged, pair)
			p.Settings = merged
		}
	default:
		return spelling.Unknown("key", field, Fields())
	}
	return blame(field, err)
}

// ParseLength reads a positive length of time. A bare number is seconds, as in Jepsen.
func ParseLength(text string) (settings.Duration, error) {
	var d settings.Duration
	if d.UnmarshalText([]byte(text)) != nil && (strings.Trim(text, "0123456789.") != "" || d.UnmarshalText([]byte(text+"s")) != nil) || d <= 0 {
		return 0, fmt.Errorf("%q is not a length of time above zero, such as 30s or 10m", text)
	}
	return d, nil
}

func parseCount(text string, limit int) (int, error) {
	if err := settings.IntBetween(1, limit)(text); err != nil {
		return 0, err
	}
	return strconv.Atoi(text)
}

// parseNames returns nil for "all", and an empty list for "none".
func parseNames[S ~string](text string) ([]S, error) {
	names := []S{}
	for name := range strings.SplitSeq(text, ",") {
		if name := S(strings.TrimSpace(name)); name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	switch alone := len(names) == 1; {
	case len(names) == 0:
		return nil, fmt.Errorf("%q names nothing", text)
	case alone && names[0] == "all":
		return nil, nil
	case alone && names[0] == "none":
		return names[:0], nil
	case slices.Contains(names, "all") || slices.Contains(names, "none"):
		return nil, fmt.Errorf("%q: all and none each stand alone", text)
	}
	return names, nil
}
