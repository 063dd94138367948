package serve

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

const secret = "outside the folder"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// start serves a folder of results, which has links to what lies beside it.
func start(t *testing.T) *Server {
	base := t.TempDir()
	run := func(system string) string {
		return fmt.Sprintf(`{"format":1,"verdict":"invalid","system":%q,"checks":{"qtree":{"verdict":"invalid","rule":"fork"}}}`, system)
	}
	for name, text := range map[string]string{
		"secret.txt": secret, "other/test.json": "{}", "other/results.json": run(secret), "other/report.html": secret,
		"top/.hidden": secret, "top/1 #a?/test.json": "{}", "top/1 #a?/results.json": run("<q>raft"), "top/1 #a?/report.html": "the report",
		"top/1 #a?/logs/n1.log": "<html><script>", "top/1 #a?/logs/x.html": "<html><script>",
		"top/2-running/test.json": "{}", "top/3-damaged/test.json": "{}", "top/3-damaged/results.json": `{"format":1,"verdict":"valid"`,
		"top/3-newer/test.json": "{}", "top/3-newer/results.json": `{"format":2,"verdict":"valid"}`, "top/4-linked/test.json": "{}",
		"top/nights/5/campaign.json": `{"format":1,"verdict":"unknown","runs":40,"valid":39,"unknown":1}`, "top/nights/5/index.html": "the campaign",
	} {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(base, name)), 0o777))
		must(t, os.WriteFile(filepath.Join(base, name), []byte(text), 0o666))
	}
	for name, target := range map[string]string{
		"top/relative": "../secret.txt", "top/absolute": filepath.Join(base, "secret.txt"), "top/away": "../other",
		"top/4-linked/results.json": "../../other/results.json", "top/4-linked/report.html": "../../other/report.html",
		"top/loop": "loop", "top/latest": "nights/5",
	} {
		must(t, os.Symlink(target, filepath.Join(base, name)))
	}
	must(t, syscall.Mkfifo(filepath.Join(base, "top", "2-running", "results.json"), 0o666))

	s, err := Listen(filepath.Join(base, "top"), 0)
	must(t, err)
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- s.Serve(ctx) }()
	t.Cleanup(func() {
		stop()
		must(t, <-done)
	})
	return s
}

// ask sends a request as it is written, since a client would tidy its path.
func ask(t *testing.T, s *Server, method, target, host string) (status int, kind, body string) {
	t.Helper()
	conn, err := net.Dial("tcp", s.listener.Addr().String())
	must(t, err)
	defer conn.Close()
	_, err = fmt.Fprintf(conn, "%s %s HTTP/1.1\r\nHost: %s\r\nConnection: close\r\n\r\n", method, target, host)
	must(t, err)
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	must(t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	must(t, err)
	return response.StatusCode, response.Header.Get("Content-Type"), string(data)
}

func TestTheListLeadsToEveryResult(t *testing.T) {
	s := start(t)
	if !strings.HasPrefix(s.URL(), "http://127.0.0.1:") {
		t.Errorf("it listens on %s", s.URL())
	}
	_, _, page := ask(t, s, "GET", "/", "localhost")
	if !regexp.MustCompile(`(?s)nights/5.*campaign of 40 runs.*3-damaged.*2-running.*&lt;q&gt;raft.*qtree: fork`).MatchString(page) {
		t.Errorf("the results are missing, or not the latest first:\n%s", page)
	}
	if strings.Contains(page, secret) || strings.Contains(page, `"verdict valid"`) || strings.Count(page, "no verdict that can be read") != 4 {
		t.Errorf("the list trusts a result that it cannot read:\n%s", page)
	}
	reached := ""
	for _, link := range regexp.MustCompile(`<a href="\.([^"]*)"`).FindAllStringSubmatch(page, -1) {
		status, _, body := ask(t, s, "GET", link[1], "127.0.0.1:1234")
		if reached += body; status != http.StatusOK {
			t.Errorf("%s: status %d", link[1], status)
		}
	}
	for _, want := range []string{"the report", "the campaign", "logs/"} {
		if !strings.Contains(reached, want) || strings.Contains(reached, secret) {
			t.Errorf("no link leads to %q, or one leads outside", want)
		}
	}
}

func TestOnlyPagesAreHTML(t *testing.T) {
	s := start(t)
	for target, want := range map[string]string{
		"/1%20%23a%3F/report.html": "text/html", "/latest/index.html": "text/html",
		"/1%20%23a%3F/logs/n1.log": "text/plain", "/1%20%23a%3F/logs/x.html": "text/plain",
	} {
		if status, kind, _ := ask(t, s, "GET", target, "localhost"); status != http.StatusOK || !strings.HasPrefix(kind, want) {
			t.Errorf("%s: status %d and %s, want %s", target, status, kind, want)
		}
	}
}

func TestNothingOutsideTheFolderIsServed(t *testing.T) {
	s := start(t)
	for _, target := range []string{
		"/../secret.txt", "/%2e%2e/secret.txt", "/..%2fsecret.txt", "/nights/../../secret.txt", "/../", "//" + filepath.Join(s.root.Name(), "../secret.txt"),
		"/relative", "/absolute", "/away/", "/away/report.html", "/4-linked/report.html", "/loop", "/.hidden", "/%00", "/2-running/results.json",
	} {
		if status, _, body := ask(t, s, "GET", target, "localhost"); status != http.StatusNotFound || strings.Contains(body, secret) {
			t.Errorf("%s: status %d with %q", target, status, body)
		}
	}
}

func TestOnlyReadsUnderALocalNameAreAnswered(t *testing.T) {
	s := start(t)
	for _, host := range []string{"foreign.test", "localhost.foreign.test:80", "127.0.0.1.foreign.test", ""} {
		if status, _, _ := ask(t, s, "GET", "/", host); status != http.StatusMisdirectedRequest {
			t.Errorf("the host %q: status %d", host, status)
		}
	}
	if status, _, _ := ask(t, s, "DELETE", "/latest/index.html", "localhost"); status != http.StatusMethodNotAllowed {
		t.Errorf("DELETE: status %d", status)
	}
}

func TestListenNamesWhatIsWrong(t *testing.T) {
	s := start(t)
	taken := uint16(s.listener.Addr().(*net.TCPAddr).Port)
	for dir, want := range map[string]string{
		t.TempDir():                             fmt.Sprintf("port %d is in use", taken),
		filepath.Join(t.TempDir(), "none"):      "none: no such file",
		filepath.Join(s.root.Name(), ".hidden"): ".hidden: not a directory",
	} {
		if _, err := Listen(dir, taken); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
