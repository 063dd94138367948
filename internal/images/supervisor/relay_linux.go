package supervisor

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"sync/atomic"

	"github.com/adochaos/adochaos/internal/images/control"
)

// maxLine is where a line is broken in two.
const maxLine = 1 << 20

// relay passes on lines until in ends. Each Write holds whole lines, so those of several
// relays do not mix.
func relay(out io.Writer, in io.Reader, name string, count *atomic.Uint64) {
	if name != "" {
		name += ": "
	}
	var batch []byte
	for lines := bufio.NewReaderSize(in, maxLine); ; {
		line, err := lines.ReadSlice('\n')
		prefix, ended := control.OutputPrefix, err != nil && !errors.Is(err, bufio.ErrBufferFull)
		if ended {
			prefix = control.FragmentPrefix
		}
		if len(line) > 0 {
			batch = append(append(append(append(batch, prefix...), name...), bytes.TrimRight(line, "\r\n")...), '\n')
			count.Add(1)
		}
		if waiting, _ := lines.Peek(lines.Buffered()); bytes.IndexByte(waiting, '\n') < 0 {
			_, _ = out.Write(batch) // If it fails, the harness is gone.
			batch = batch[:0]
		}
		if ended {
			return
		}
	}
}
