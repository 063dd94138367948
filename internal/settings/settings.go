// Package settings holds the options that are given as --set key=value. Each
// part of a test declares its own, and they are checked before anything starts.
package settings

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/spelling"
)

// Values maps option names to their text.
type Values map[string]string

// Option describes one setting.
type Option struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	Help    string `json:"help"`
	// Check refuses a value that the option cannot take.
	Check func(value string) error `json:"-"`
	// Draws are the values that a guided search tries, unless the user chose one.
	Draws []string `json:"-"`
}

// Anything accepts every value.
func Anything(string) error { return nil }

// OneOf accepts the given words.
func OneOf(words ...string) func(string) error {
	return func(value string) error {
		if slices.Contains(words, value) {
			return nil
		}
		return spelling.Unknown("value", value, words)
	}
}

// IntBetween accepts the integers from low to high.
func IntBetween(low, high int) func(string) error {
	return func(value string) error {
		if n, err := strconv.Atoi(value); err != nil || n < low || n > high {
			return fmt.Errorf("%q is not a whole number from %d to %d", value, low, high)
		}
		return nil
	}
}

// DurationBetween accepts the durations from low to high.
func DurationBetween(low, high time.Duration) func(string) error {
	return func(value string) error {
		if d, err := time.ParseDuration(value); err != nil || d < low || d > high {
			return fmt.Errorf("%q is not a duration from %v to %v", value, low, high)
		}
		return nil
	}
}

// Resolve checks the given values and adds the defaults of the other options.
func Resolve(options []Option, given Values) (Values, error) {
	out := make(Values, len(options))
	for _, o := range options {
		out[o.Name] = o.Default
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		i := slices.IndexFunc(options, func(o Option) bool { return o.Name == name })
		if i < 0 {
			return nil, spelling.Unknown("option", name, slices.Sorted(maps.Keys(out)))
		}
		if err := options[i].Check(given[name]); err != nil {
			return nil, fmt.Errorf("option %s: %w", name, err)
		}
		out[name] = given[name]
	}
	return out, nil
}

// Parse reads pairs of the form key=value. A later pair replaces an earlier one.
func Parse(pairs []string) (Values, error) {
	out := Values{}
	for _, pair := range pairs {
		key, value, ok := strings.Cut(pair, "=")
		if !ok || key == "" {
			return nil, fmt.Errorf("%q is not of the form key=value", pair)
		}
		out[key] = value
	}
	return out, nil
}

// Int returns a resolved integer option.
func (v Values) Int(name string) int {
	n, _ := strconv.Atoi(v[name])
	return n
}

// Duration returns a resolved duration option.
func (v Values) Duration(name string) time.Duration {
	d, _ := time.ParseDuration(v[name])
	return d
}
