package harness

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
)

// Rate is the operations a second of all clients together. In a Plan 0 is a blank, so
// no limit, which users and files spell as 0, is infinity here.
type Rate float64

// The limits of a rate that has one.
const (
	maxRate = 1e6
	minRate = 0.01
)

func parseRate(text string) (Rate, error) {
	switch n, err := strconv.ParseFloat(text, 64); {
	case err == nil && n == 0:
		return Rate(math.Inf(1)), nil
	case err == nil && n >= minRate && n <= maxRate:
		return Rate(n), nil
	}
	return 0, fmt.Errorf("%q is not a number of operations a second, from %v to %d, or 0 for no limit", text, minRate, int(maxRate))
}

// Unlimited reports whether each client makes its next call as soon as it can.
func (r Rate) Unlimited() bool { return math.IsInf(float64(r), 1) }

func (r Rate) String() string {
	if r.Unlimited() {
		return "0"
	}
	return strconv.FormatFloat(float64(r), 'f', -1, 64)
}

// MarshalJSON implements json.Marshaler.
func (r Rate) MarshalJSON() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalJSON implements json.Unmarshaler. Compile checks the limits.
func (r *Rate) UnmarshalJSON(text []byte) error {
	n := float64(*r)
	err := json.Unmarshal(text, &n)
	if *r = Rate(n); n == 0 && string(text) != "null" {
		*r = Rate(math.Inf(1))
	}
	return err
}
