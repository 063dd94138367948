package node

import "github.com/adochaos/adochaos/internal/settings"

// Bug is a planted bug as a system lists it.
type Bug struct {
	Name string
	Help string
	// Settings are options that the bug needs. The user's own take precedence.
	Settings settings.Values
}

// Mistake is a planted bug as its protocol knows it: Plant replaces one of the rules R
// by a wrong one. The other fields are those of Bug.
type Mistake[R any] struct {
	Name, Help string
	Settings   settings.Values
	Plant      func(rules *R)
}

// Mistakes are all the planted bugs of one protocol.
type Mistakes[R any] []Mistake[R]

// List returns them as a system lists them.
func (all Mistakes[R]) List() (bugs []Bug) {
	for _, m := range all {
		bugs = append(bugs, Bug{m.Name, m.Help, m.Settings})
	}
	return bugs
}

// Plant returns the rules with the bug of that name in them, or as they are if there is none.
func (all Mistakes[R]) Plant(name string, rules R) R {
	for _, m := range all {
		if m.Name == name {
			m.Plant(&rules)
		}
	}
	return rules
}
