package control

import (
	"encoding/binary"
	"fmt"
)

// TallyFile counts the trace events of a node's latest boot, in 8 bytes with the
// lowest first. It is raised after an event is written, so it may be one short.
const TallyFile = DataDir + "/events"

// CheckTally fails if a tally shows more events than the harness has heard.
func CheckTally(tally []byte, heard uint64) error {
	var count [8]byte
	copy(count[:], tally)
	if written := binary.LittleEndian.Uint64(count[:]); written > heard {
		return fmt.Errorf("the container engine lost %d of %d trace events on their way to the harness", written-heard, written)
	}
	return nil
}
