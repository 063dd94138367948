package node

import (
	"strconv"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
)

// ID names a node. It counts from 1, and 0 is no node.
type ID uint8

// MaxID is the highest ID.
const MaxID ID = 31

// names holds every name in three columns, so that naming allocates nothing.
const names = "n0 n1 n2 n3 n4 n5 n6 n7 n8 n9 n10n11n12n13n14n15n16n17n18n19n20n21n22n23n24n25n26n27n28n29n30n31"

func (id ID) String() string {
	switch at := 3 * int(id); {
	case id < 10:
		return names[at : at+2]
	case id <= MaxID:
		return names[at : at+3]
	default:
		return "n" + strconv.Itoa(int(id))
	}
}

// Name returns the node's name in histories and traces, which is empty for no node.
func (id ID) Name() history.Node {
	if id == 0 {
		return ""
	}
	return history.Node(id.String())
}

// ParseID returns the node of that name, or 0.
func ParseID(name history.Node) ID {
	digits, ok := strings.CutPrefix(string(name), "n")
	n, err := strconv.Atoi(digits)
	if !ok || err != nil || n < 1 || n > int(MaxID) {
		return 0
	}
	return ID(n)
}
