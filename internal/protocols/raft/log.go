package raft

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/membership"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// position names an entry. Two logs with one position in common are equal up to it.
type position struct {
	term  term
	index index
}

func (p position) round() history.Round { return history.NewRound(uint64(p.term), uint64(p.index)) }

// entry holds a command, a configuration or, as a no-op, neither.
type entry struct {
	term    term
	command smr.Command
	config  *membership.Config
}

func (e *entry) value() string {
	switch {
	case e.config != nil:
		return history.ConfigValue
	case e.command == "":
		return history.NoopValue
	default:
		return string(e.command)
	}
}

type loggedConfig struct {
	membership.Config
	index index
}

// log is the entries after base. Messages share its array, so an entry is never
// overwritten in place.
type log struct {
	base    position
	entries []entry
	// configs is never empty: the first is in force at base.
	configs []loggedConfig
}

func (l *log) last() position {
	i := l.base.index + index(len(l.entries))
	return position{l.termAt(i), i}
}

func (l *log) at(i index) *entry { return &l.entries[i-l.base.index-1] }

// termAt takes an index from the base to the last.
func (l *log) termAt(i index) term {
	if i == l.base.index {
		return l.base.term
	}
	return l.at(i).term
}

func (l *log) has(p position) bool {
	return p.index >= l.base.index && p.index-l.base.index <= index(len(l.entries)) && l.termAt(p.index) == p.term
}

// after returns up to limit entries that follow i.
func (l *log) after(i index, limit int) []entry {
	rest := l.entries[i-l.base.index:]
	return rest[:min(limit, len(rest))]
}

func (l *log) config() loggedConfig { return l.configs[len(l.configs)-1] }

func (l *log) configAt(i index) loggedConfig { return l.configs[l.configsUpTo(i)-1] }

func (l *log) configsUpTo(i index) int {
	n := len(l.configs)
	for n > 1 && l.configs[n-1].index > i {
		n--
	}
	return n
}

func (l *log) append(entries ...entry) {
	for _, e := range entries {
		l.entries = append(l.entries, e)
		if e.config != nil {
			l.configs = append(l.configs, loggedConfig{*e.config, l.last().index})
		}
	}
}

// truncate drops the entries after i, and their configurations with them.
func (l *log) truncate(i index) {
	if i < l.last().index {
		l.entries = slices.Clip(l.entries[:i-l.base.index])
		l.configs = l.configs[:l.configsUpTo(i)]
	}
}

// forget drops the entries up to i.
func (l *log) forget(i index) {
	if i > l.base.index {
		kept := l.entries[i-l.base.index:]
		l.configs = slices.Delete(l.configs, 0, l.configsUpTo(i)-1)
		l.base = position{l.termAt(i), i}
		l.entries = append(make([]entry, 0, len(l.entries)+len(kept)), kept...)
	}
}
