package scenario

import (
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// rule says what becomes of some messages. The latest rule that fits one decides.
type rule struct {
	verb     string
	from, to node.Set
	// types is empty for all.
	types []string
}

// addRule takes FROM TO and perhaps TYPES. A bare "pass" clears the rules.
func (p *player) addRule(verb string, args []string) error {
	if verb == "pass" && len(args) == 0 {
		p.rules = nil
		return nil
	}
	if len(args) < 2 || len(args) > 3 {
		return errForm
	}
	from, errFrom := parseNodes(args[0])
	to, errTo := parseNodes(args[1])
	r := rule{verb: verb, from: from, to: to}
	if len(args) == 3 {
		r.types = strings.Split(args[2], ",")
	}
	p.rules = append(p.rules, r)
	return errors.Join(errFrom, errTo)
}

func (p *player) tap(from, to node.ID, m wire.Message) bool {
	verb := "pass"
	for _, r := range p.rules {
		if r.from.Has(from) && r.to.Has(to) && (r.types == nil || slices.Contains(r.types, reflect.TypeOf(m).Elem().Name())) {
			verb = r.verb
		}
	}
	switch {
	case verb == "hold":
		p.held = append(p.held, Delivery{from, to, m})
	case verb == "pass" && !p.over:
		p.outcome.Messages = append(p.outcome.Messages, Delivery{from, to, m})
	}
	return verb == "pass"
}

// release delivers the held messages at once, whatever the rules and the partition.
func (p *player) release() {
	held := p.held
	p.held = nil
	for _, d := range held {
		p.outcome.Messages = append(p.outcome.Messages, d)
		p.Cluster.Deliver(d.From, d.To, d.Message)
	}
}
