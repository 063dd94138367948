package systems

import (
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/workloads"
)

// Serves returns the workloads that s can run, the default first.
func (s *System) Serves() []workloads.Name {
	if !s.Replicates {
		return s.Workloads
	}
	var names []workloads.Name
	for _, k := range workloads.OfMachine() {
		names = append(names, k.Name)
	}
	return names
}

// Runs returns a workload with the options that it has on s.
func (s *System) Runs(k workloads.Kind) workloads.Kind {
	if s.Replicates {
		return k.OnMachine()
	}
	return k
}

// NemesesUnder returns the nemeses that apply to s under a workload.
func (s *System) NemesesUnder(k workloads.Kind) []nemesis.Name {
	if k.ADO {
		return append(slices.Clip(s.Nemeses), nemesis.ClientCrash)
	}
	return s.Nemeses
}

// ChecksUnder returns the checks that apply to s under a workload.
func (s *System) ChecksUnder(k workloads.Kind) []checker.Name {
	if k.Check != "" {
		return slices.Insert(s.Checks(), 1, k.Check)
	}
	return s.Checks()
}

// AllNemeses returns the nemeses that apply to s under any of its workloads.
func (s *System) AllNemeses() []nemesis.Name { return underAny(s, s.NemesesUnder) }

// AllChecks returns the checks that apply to s under any of its workloads.
func (s *System) AllChecks() []checker.Name { return underAny(s, s.ChecksUnder) }

func underAny[N comparable](s *System, under func(workloads.Kind) []N) (names []N) {
	served := s.Serves()
	for _, k := range workloads.All() {
		for _, name := range under(k) {
			if slices.Contains(served, k.Name) && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// workloadBugs can be planted over any system that replicates the machine. They have nothing
// to do with the protocol, so only one row lists them.
func workloadBugs() (bugs []node.Bug) {
	for _, b := range workloads.Bugs() {
		bugs = append(bugs, b.Bug)
	}
	return bugs
}
