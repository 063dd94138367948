package supervisor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"syscall"

	"github.com/adochaos/adochaos/internal/images/control"
)

// maxOutput is how much is kept of what a command or a server says.
const maxOutput = 4096

func (s *supervisor) perform(task *control.Task) {
	ctx, cancel := context.WithTimeout(context.Background(), task.Timeout)
	defer cancel()
	outcome := &control.Outcome{ID: task.ID}
	var err error
	for i := 0; err == nil && i < len(task.Listening); i++ {
		var conn net.Conn
		if conn, err = new(net.Dialer).DialContext(ctx, "tcp", task.Listening[i].String()); err == nil {
			conn.Close()
		} else {
			err = explainDeafness(task.Listening[i], listeners())
		}
	}
	if err == nil && task.URL != "" {
		err = get(ctx, task.URL)
	}
	if err == nil && len(task.Args) > 0 {
		err = s.command(ctx, task.Args, outcome)
	}
	if err != nil {
		outcome.Error = err.Error()
	}
	tell(control.News{Outcome: outcome})
}

func get(ctx context.Context, url string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return fmt.Errorf("GET %s got no answer: %w", url, err)
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		body, _ := io.ReadAll(io.LimitReader(response.Body, 200)) // The status says enough.
		return fmt.Errorf("GET %s was answered with %s %q", url, response.Status, body)
	}
	return nil
}

func (s *supervisor) command(ctx context.Context, args []string, outcome *control.Outcome) error {
	s.mu.Lock()
	if s.boot == nil || s.paused {
		s.mu.Unlock()
		return errors.New("the node does not run")
	}
	c, err := s.children.start(args)
	s.mu.Unlock()
	if err != nil {
		outcome.Hopeless = true
		return err
	}
	stdout, stderr := collect(ctx, c.stdout), collect(ctx, c.stderr)
	select {
	case status := <-c.ended:
		if outcome.Output = <-stdout; status != 0 {
			return fmt.Errorf("%s %s: %.500q", args[0], describe(status), strings.TrimSpace(<-stderr+outcome.Output))
		}
		return nil
	case <-ctx.Done():
		_ = syscall.Kill(-c.pid, syscall.SIGKILL) // It may just have ended.
		return fmt.Errorf("%s did not finish in time", args[0])
	}
}

// collect reads a pipe until it or the context ends, and then closes it.
func collect(ctx context.Context, pipe *os.File) <-chan string {
	text := make(chan string, 1)
	context.AfterFunc(ctx, func() { pipe.Close() })
	go func() {
		start, _ := io.ReadAll(io.LimitReader(pipe, maxOutput))
		text <- string(start)
		_, _ = io.Copy(io.Discard, pipe)
	}()
	return text
}
