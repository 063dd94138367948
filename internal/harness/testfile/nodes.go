package testfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/adochaos/adochaos/internal/history"
)

// maxMerged bounds the keys that << brings into one mapping, since anchors can nest.
const maxMerged = 1000

// mistake is an error at a line. The file's name is added on the way out.
func mistake(n *yaml.Node, err error) error {
	if _, placed := errors.AsType[*history.InputError](err); placed || err == nil {
		return err
	}
	return &history.InputError{Line: n.Line, Err: err}
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func describe(n *yaml.Node) string {
	switch {
	case n.Kind == yaml.MappingNode:
		return "keys with values"
	case n.Kind == yaml.SequenceNode:
		return "a list"
	case n.Tag == "!!null":
		return "nothing"
	default:
		return strconv.Quote(n.Value)
	}
}

// pair is one entry of a mapping.
type pair struct{ key, value *yaml.Node }

// pairs returns a mapping's entries, with those that << brings in first.
func pairs(what string, n *yaml.Node) ([]pair, error) {
	budget := maxMerged
	return mergedPairs(what, n, &budget)
}

func mergedPairs(what string, n *yaml.Node, budget *int) ([]pair, error) {
	m := resolve(n)
	if m.Kind != yaml.MappingNode {
		return nil, mistake(n, fmt.Errorf("%s takes keys with values, not %s", what, describe(m)))
	}
	var merged, own []pair
	for p := range slices.Chunk(m.Content, 2) {
		key := p[0]
		if *budget--; *budget < 0 {
			return nil, mistake(key, fmt.Errorf("%s has over %d keys", what, maxMerged))
		}
		if i := slices.IndexFunc(own, func(o pair) bool { return o.key.Value == key.Value }); i >= 0 {
			return nil, mistake(key, fmt.Errorf("%q is given twice, first on line %d", key.Value, own[i].key.Line))
		}
		if key.Tag != "!!merge" {
			own = append(own, pair{key, p[1]})
			continue
		}
		for _, source := range items(p[1]) {
			more, err := mergedPairs("<<", source, budget)
			if err != nil {
				return nil, err
			}
			merged = append(more, merged...)
		}
	}
	return append(merged, own...), nil
}

// items returns the items of a list, or else n alone.
func items(n *yaml.Node) []*yaml.Node {
	if m := resolve(n); m.Kind == yaml.SequenceNode {
		return m.Content
	}
	return []*yaml.Node{n}
}

func scalar(what string, n *yaml.Node) (string, error) {
	switch m := resolve(n); {
	case m.Kind == yaml.SequenceNode:
		return "", mistake(n, fmt.Errorf("%s takes one value, not a list (a campaign's matrix takes lists)", what))
	case m.Kind != yaml.ScalarNode || m.Tag == "!!null":
		return "", mistake(n, fmt.Errorf("%s takes a value, not %s", what, describe(m)))
	default:
		return strings.TrimSpace(m.Value), nil
	}
}

func number(p pair, least, most uint64) (uint64, error) {
	text, err := scalar(p.key.Value, p.value)
	if err != nil {
		return 0, err
	}
	n, err := strconv.ParseUint(strings.ReplaceAll(text, "_", ""), 10, 64)
	if err != nil || n < least || n > most {
		return 0, mistake(p.value, fmt.Errorf("%s: %q is not a whole number from %d to %d", p.key.Value, text, least, most))
	}
	return n, nil
}
