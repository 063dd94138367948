package outside

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"text/template"
	"time"

	"github.com/adochaos/adochaos/internal/settings"
)

// Scope is what a template knows. That of a node's processes and files is the same at
// every start. Templates also have the function list, which writes a pattern for each
// node with commas between: {{list .Peers "{name}={ip}:7000"}}. It knows {index} too.
type Scope struct {
	// Node is the node in whose container the result is used.
	Node
	// Members holds the members, with this node, and Peers the same without it.
	Members, Peers []Node
	// First is the first of Members.
	First Node
	// Joining says that the node is to be added to a cluster that already runs.
	Joining bool
	// Member is the node that an Action is to add or remove.
	Member  Node
	Data    string
	Timeout time.Duration
	Seed    uint64
	Set     settings.Values
}

func list(nodes []Node, pattern string) string {
	parts := make([]string, len(nodes))
	for i, n := range nodes {
		parts[i] = strings.NewReplacer("{name}", n.Name, "{ip}", n.IP, "{index}", strconv.Itoa(n.Index)).Replace(pattern)
	}
	return strings.Join(parts, ",")
}

// render fills in a template.
func (s *Scope) render(text string) (string, error) {
	t, err := template.New("").Option("missingkey=error").Funcs(template.FuncMap{"list": list}).Parse(text)
	var out strings.Builder
	if err == nil {
		err = t.Execute(&out, s)
	}
	if err != nil {
		return "", explainTemplate(text, err)
	}
	return out.String(), nil
}

func explainTemplate(text string, err error) error {
	parts := regexp.MustCompile(`(?s)^template: :(\d+)(?::\d+)?: (?:executing "" )?(.*)$`).FindStringSubmatch(err.Error())
	if parts == nil {
		return err
	}
	lines, why := strings.Split(text, "\n"), parts[2]
	line, _ := strconv.Atoi(parts[1])
	if before, _, found := strings.Cut(why, " in type "); found || strings.HasSuffix(why, "not defined") {
		why = before + ": a template has .Name, .Index, .IP, .Data, .Members, .Peers, .First, .Joining, .Member, .Timeout, .Seed, .Set and list"
	}
	return fmt.Errorf("in the template %q: %w", strings.TrimSpace(lines[min(max(line, 1), len(lines))-1]), errors.New(why))
}

// RenderArgs fills in a template for each argument. No value can become two of them.
func (s *Scope) RenderArgs(templates []string) ([]string, error) {
	var args []string
	for _, text := range templates {
		arg, err := s.render(text)
		if err != nil {
			return nil, err
		}
		if action, opens := strings.CutPrefix(text, "{{"); arg != "" || !opens || !strings.HasPrefix(strings.TrimLeft(action, "- "), "if") {
			args = append(args, arg)
		}
	}
	return args, nil
}

// renderMap fills in the templates that are a map's values.
func (s *Scope) renderMap(templates map[string]string) (map[string]string, error) {
	values := make(map[string]string, len(templates))
	for key, text := range templates {
		value, err := s.render(text)
		if err != nil {
			return nil, err
		}
		values[key] = value
	}
	return values, nil
}
