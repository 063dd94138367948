package testfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/spelling"
)

// readSchedule reads strikes, which have the same keys as in test.json.
func (t *Test) readSchedule(n *yaml.Node) error {
	if list := resolve(n); list.Kind != yaml.SequenceNode {
		return mistake(n, fmt.Errorf("schedule takes a list of strikes, not %s", describe(list)))
	}
	t.Plan.Schedule = nemesis.Schedule{}
	for i, item := range items(n) {
		t.lines[place{harness.FieldSchedule, strconv.Itoa(i)}] = item.Line
		var s nemesis.Strike
		err := fill(&s, "a strike", item, func(p pair) (bool, error) {
			switch p.key.Value {
			case "on":
				s.On = &nemesis.Trigger{}
				return true, fill(s.On, "on", p.value, nil)
			case "faults":
				var errs []error
				for _, item := range items(p.value) {
					s.Faults = append(s.Faults, nemesis.Fault{})
					errs = append(errs, fill(&s.Faults[len(s.Faults)-1], "a fault", item, nil))
				}
				return true, errors.Join(errs...)
			}
			return false, nil
		})
		if err != nil {
			return err
		}
		t.Plan.Schedule = append(t.Plan.Schedule, s)
	}
	return nil
}

// fill sets a struct's fields one key at a time, so that an error has the key's line.
// nested, if not nil, takes the keys whose values are not scalars.
func fill[T nemesis.Strike | nemesis.Trigger | nemesis.Fault](target *T, what string, n *yaml.Node, nested func(pair) (bool, error)) error {
	entries, err := pairs(what, n)
	if err != nil {
		return err
	}
	var keys []string
	for field := range reflect.TypeFor[T]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		keys = append(keys, name)
	}
	for _, p := range entries {
		key, taken := p.key.Value, false
		if !slices.Contains(keys, key) {
			return mistake(p.key, spelling.Unknown("key", key, keys))
		}
		if nested != nil {
			taken, err = nested(p)
		}
		if !taken {
			err = fillField(target, p)
		}
		if err != nil {
			return mistake(p.value, err)
		}
	}
	return nil
}

func fillField[T nemesis.Strike | nemesis.Trigger | nemesis.Fault](target *T, p pair) error {
	var words []string
	for _, item := range items(p.value) {
		word, err := scalar(p.key.Value, item)
		if err != nil {
			return err
		}
		words = append(words, word)
	}
	text := strings.Join(words, ",")
	decode := func(value string) error {
		return json.Unmarshal(fmt.Appendf(nil, "{%q:%s}", p.key.Value, value), target)
	}
	quoted, _ := json.Marshal(text)
	err := decode(string(quoted))
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if err = fmt.Errorf("%q is no %s", text, wrong.Type); json.Valid([]byte(text)) && decode(text) == nil {
			return nil
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", p.key.Value, err)
	}
	return nil
}
