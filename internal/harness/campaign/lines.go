package campaign

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strconv"

	"github.com/adochaos/adochaos/internal/results"
)

// maxLinesSize bounds runs.jsonl, at about a million runs. Later ones are only counted.
const maxLinesSize = 128 << 20

// appendLine adds a run's line of runs.jsonl.
func appendLine(b []byte, cell string, s *results.Summary) []byte {
	name, _ := json.Marshal(cell)
	b = append(append(b, `{"cell":`...), name...)
	b = strconv.AppendUint(append(b, `,"seed":`...), s.Seed, 10)
	b = append(append(b, `,"verdict":"`...), s.Verdict.String()...)
	b = strconv.AppendInt(append(b, `","ok":`...), int64(s.Ops.OK), 10)
	b = strconv.AppendInt(append(b, `,"faults":`...), int64(s.FaultCount()), 10)
	b = strconv.AppendFloat(append(b, `,"seconds":`...), s.Seconds, 'f', 3, 64)
	return append(b, "}\n"...)
}

// openLines opens runs.jsonl, less the lines that the saved counts do not cover.
func (s *State) openLines() (*os.File, error) {
	file, err := os.OpenFile(filepath.Join(s.Found.Dir, linesFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil {
		s.LinesSize = min(s.LinesSize, info.Size())
		err = file.Truncate(s.LinesSize)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

func (s *State) writeLines(file *os.File, lines []byte) error {
	if file == nil || s.LinesSize+int64(len(lines)) > maxLinesSize {
		return nil
	}
	if _, err := file.Write(lines); err != nil {
		// Other workers' lines may still follow, and must not follow half of these.
		_ = file.Truncate(s.LinesSize)
		return err
	}
	s.LinesSize += int64(len(lines))
	return nil
}
