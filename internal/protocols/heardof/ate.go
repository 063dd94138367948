package heardof

import (
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/adochaos/adochaos/internal/protocols/heardof/rounds"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/settings"
)

// auto stands for a threshold that follows from the other and the cluster's size.
const auto = "auto"

// threshold counts thousandths of a process. The rule between T and E holds for real
// numbers, and whole ones would not even allow OneThirdRule on four or five nodes.
type threshold int

const one threshold = 1000

func (t threshold) String() string { return strconv.FormatFloat(float64(t)/float64(one), 'f', -1, 64) }

// ATE returns A(T,E), which lets a user trade the two thresholds of OneThirdRule against
// each other. Its rounds are fastConsensus.
func ATE() Variant {
	decimal := regexp.MustCompile(`^\d{1,2}(\.\d{1,2})?$`)
	check := func(text string) error {
		if text != auto && !decimal.MatchString(text) {
			return fmt.Errorf("%q is neither %s nor a number of nodes with at most two decimals, such as 3.75", text, auto)
		}
		return nil
	}
	return Variant{
		resilience: 3,
		options: []settings.Option{
			{
				Name: "t", Default: auto, Check: check, Draws: []string{auto, auto, auto, "1", "2.5", "3.5", "4", "5", "6"},
				Help: "a node changes its vote on hearing more than T nodes; auto is the least that is safe, 2(N-E)",
			},
			{
				Name: "e", Default: auto, Check: check,
				Help: "a node decides on more than E equal votes; auto is the least that is safe with a given t, or else about 3N/4",
			},
		},
		build: func(spec node.Spec, _ rules) (rounds.Algorithm, error) {
			t, e, err := thresholds(spec)
			return fastConsensus(int(t/one), int(e/one)), err
		},
	}
}

func thresholds(spec node.Spec) (t, e threshold, err error) {
	given := func(name string) (threshold, bool) {
		x, err := strconv.ParseFloat(spec.Settings[name], 64)
		return threshold(math.Round(x * float64(one))), err == nil
	}
	n := threshold(spec.Members.Len()) * one
	t, hasT := given("t")
	e, hasE := given("e")
	switch {
	case !hasE && hasT:
		e = max(0, n-t/2)
	case !hasE:
		// On four nodes, more than 3N/4 would be all.
		e = min(3*n/4, n-5*one/4)
	}
	if !hasT {
		t = max(0, 2*(n-e))
	}
	var rule string
	switch {
	// What the user gave is blamed before what follows from it.
	case hasE && 2*e < n:
		rule = "E ≥ N/2, or two values can be decided in one round"
	case t >= n || e >= n:
		rule = "T < N and E < N, or no round can hear enough"
	case t < 2*(n-e):
		rule = "T ≥ 2(N−E), or a node can switch away from a decided value"
	default:
		return t, e, nil
	}
	return 0, 0, fmt.Errorf("%s needs %s: T is %v and E is %v, with %v nodes", spec.System, rule, t, e, n)
}
