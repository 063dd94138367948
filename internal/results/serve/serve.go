// Package serve lets a browser on this machine read a results folder. Nothing else is
// to be reached through it: it listens on 127.0.0.1, answers only to that name and to
// localhost, so that a foreign site cannot point a name of its own at it, and opens
// files only through an os.Root, which no path or link leads out of.
package serve

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/report"
)

const loopback = "127.0.0.1"

// Server serves one folder.
type Server struct {
	root     *os.Root
	listener net.Listener
}

// Listen opens a folder and a port. Port 0 is any that is free.
func Listen(dir string, port uint16) (*Server, error) {
	root, err := os.OpenRoot(dir)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot serve %s: %w", dir, failed.Err)
	} else if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp4", net.JoinHostPort(loopback, strconv.Itoa(int(port))))
	if err != nil {
		_ = root.Close()
		if errors.Is(err, syscall.EADDRINUSE) {
			return nil, fmt.Errorf("port %d is in use: choose another with --port, or 0 for any", port)
		}
		return nil, fmt.Errorf("cannot listen on port %d: %w", port, err)
	}
	return &Server{root, listener}, nil
}

// URL returns the address of the folder's page.
func (s *Server) URL() string { return "http://" + s.listener.Addr().String() + "/" }

// Serve answers until ctx ends, and then lets go of the folder and the port.
func (s *Server) Serve(ctx context.Context) error {
	defer s.root.Close()
	server := &http.Server{Handler: http.HandlerFunc(s.answer), ReadHeaderTimeout: 10 * time.Second}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// local leaves the port alone, since a tunnel may have changed it.
func local(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	return name == loopback || strings.EqualFold(name, "localhost")
}

func (s *Server) answer(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'")
	w.Header().Set("Cache-Control", "no-cache")
	name := path.Clean("./" + strings.Trim(r.URL.Path, "/"))
	switch {
	case !local(r.Host):
		http.Error(w, "This server answers only to 127.0.0.1 and localhost.", http.StatusMisdirectedRequest)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "This server only reads.", http.StatusMethodNotAllowed)
	case name != "." && slices.ContainsFunc(strings.Split(name, "/"), hidden), !s.show(w, r, name):
		http.Error(w, "The results folder has no such file.", http.StatusNotFound)
	}
}

func hidden(name string) bool { return strings.HasPrefix(name, ".") }

// show reports whether there was anything to show.
func (s *Server) show(w http.ResponseWriter, r *http.Request, name string) bool {
	info, err := s.root.Stat(name)
	switch {
	case err != nil:
		return false
	case !info.IsDir():
		return s.showFile(w, r, name)
	case !strings.HasSuffix(r.URL.Path, "/"):
		http.Redirect(w, r, (&url.URL{Path: "/" + name + "/"}).EscapedPath(), http.StatusFound)
		return true
	}
	folder, err := s.list(name)
	var page []byte
	if err == nil {
		page, err = report.FolderPage(folder)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return true
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(page))
	return true
}

// open refuses all but a regular file, and does not wait for the writer of a pipe.
func (s *Server) open(name string) (*os.File, fs.FileInfo, error) {
	file, err := s.root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, nil, err
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil, nil, errors.Join(fs.ErrInvalid, err, file.Close())
	}
	return file, info, nil
}

func (s *Server) showFile(w http.ResponseWriter, r *http.Request, name string) bool {
	file, info, err := s.open(name)
	if err != nil {
		return false
	}
	defer file.Close()
	// All else may hold what the system under test printed, and stays text.
	kind := "text/plain"
	if base := path.Base(name); base == results.ReportFile || base == results.IndexFile {
		kind = "text/html"
	}
	w.Header().Set("Content-Type", kind+"; charset=utf-8")
	http.ServeContent(w, r, "", info.ModTime(), file)
	return true
}
