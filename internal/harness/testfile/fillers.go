package testfile

import (
	"errors"
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/settings"
)

// filler reads the value of one key, whose whole name it is given, into its place.
type filler func(key string, p pair) error

// isTemplate reports whether YAML has taken a template without quotes for a mapping.
func isTemplate(n *yaml.Node) bool {
	return n.Kind == yaml.MappingNode && len(n.Content) > 0 && n.Content[0].Kind == yaml.MappingNode
}

// verbatim returns a value as it was written, so 010 and yes stay what they are.
func verbatim(key string, n *yaml.Node) (string, error) {
	switch m := resolve(n); {
	case isTemplate(m):
		return "", mistake(n, fmt.Errorf(`%s: put a value that opens with {{ in quotes, as in "{{.Name}}"`, key))
	case m.Tag == "!!null" && m.Value == "":
		return "", mistake(n, fmt.Errorf(`%s has no value: write "" for an empty one`, key))
	case m.Kind != yaml.ScalarNode || m.Tag == "!!null":
		return "", mistake(n, fmt.Errorf("%s takes text, not %s: put it in quotes", key, describe(m)))
	default:
		return m.Value, nil
	}
}

func word[S ~string](into *S) filler {
	return func(key string, p pair) error {
		text, err := verbatim(key, p.value)
		*into = S(strings.TrimSpace(text))
		return err
	}
}

func words(into *[]string) filler {
	return func(key string, p pair) error {
		*into = nil
		for _, item := range items(p.value) {
			text, err := verbatim(key, item)
			if err != nil {
				return err
			}
			*into = append(*into, text)
		}
		return nil
	}
}

// arguments refuses a command line in one string, since no shell will split it.
func arguments(into *[]string) filler {
	return func(key string, p pair) error {
		switch err := words(into)(key, p); {
		case err != nil:
			return err
		case len(*into) == 0:
			return errors.New(key + " is empty")
		case resolve(p.value).Kind != yaml.SequenceNode && len(strings.Fields((*into)[0])) > 1:
			return fmt.Errorf("%s takes a list of arguments, since no shell reads it: write [%s]", key, quoteAll(strings.Fields((*into)[0])))
		}
		return nil
	}
}

func quoteAll(args []string) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprintf("%q", args), "[]"), `" "`, `", "`)
}

func count[N int | uint16](into *N, most uint64) filler {
	return func(key string, p pair) error {
		n, err := number(pair{&yaml.Node{Value: key}, p.value}, 1, most)
		*into = N(n)
		return err
	}
}

func length(into *settings.Duration) filler {
	return func(key string, p pair) error {
		text, err := scalar(key, p.value)
		if err != nil {
			return err
		}
		if *into, err = harness.ParseLength(text); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
		return nil
	}
}
