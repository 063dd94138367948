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
	return CheckHeard(binary.LittleEndian.Uint64(count[:]), heard)
}

// CheckHeard fails if a container has written more lines than the harness has heard.
func CheckHeard(written, heard uint64) error {
	if written > heard {
		return fmt.Errorf("the container engine lost %d of %d lines on their way to the harness", written-heard, written)
	}
	return nil
}
