package nodehost

import (
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/adochaos/adochaos/internal/loop"
)

// counterSize is the size of a count at the start of a file. Writing one is a
// single system call within one page, which SIGKILL cannot tear.
const counterSize = 8

// file is a host.Medium on a real file. The file opens with the number of its
// bytes that have been synced. Kept in the same file, that count stays true
// across a Replace wherever a kill falls. It is raised after the fsync and before
// the node hears of it, so it never covers less than the node was promised.
type file struct {
	path         string
	f            *os.File
	size, synced int
	loop         *loop.Loop
	// blocking does its argument, and does not return if that fails.
	blocking func(func() error)
}

func openFile(dir string, l *loop.Loop, blocking func(func() error)) (*file, error) {
	m := &file{path: filepath.Join(dir, "log"), loop: l, blocking: blocking}
	f, synced, err := openCounted(m.path)
	if err != nil {
		return nil, err
	}
	end, err := f.Seek(0, io.SeekEnd)
	m.f, m.size, m.synced = f, int(end)-counterSize, int(synced)
	return m, err
}

func (m *file) Load() ([]byte, int, error) {
	data := make([]byte, m.size)
	m.blocking(func() error {
		_, err := m.f.ReadAt(data, counterSize)
		return err
	})
	return data, m.synced, nil
}

func (m *file) Write(data []byte) error {
	m.blocking(func() error {
		_, err := m.f.WriteAt(data, int64(counterSize+m.size))
		return err
	})
	m.size += len(data)
	return nil
}

func (m *file) Truncate(size int) error {
	m.size, m.synced = size, min(m.synced, size)
	m.blocking(func() error {
		return errors.Join(writeCount(m.f, uint64(m.synced)), m.f.Truncate(int64(counterSize+size)))
	})
	return nil
}

func (m *file) Sync(done func(error)) {
	f, size := m.f, m.size
	go func() {
		err := f.Sync()
		m.loop.Post(func() {
			m.synced = min(size, m.size)
			m.blocking(func() error {
				if err != nil {
					return err
				}
				return writeCount(f, uint64(m.synced))
			})
			done(nil)
		})
	}()
}

func (m *file) Replace(data []byte, done func(error)) {
	go func() {
		f, err := replaceFile(m.path, data)
		m.loop.Post(func() {
			m.blocking(func() error { return errors.Join(err, m.f.Close()) })
			m.f, m.size, m.synced = f, len(data), len(data)
			done(nil)
		})
	}()
}

func replaceFile(path string, data []byte) (*os.File, error) {
	f, err := os.Create(path + ".new")
	if err != nil {
		return nil, err
	}
	_, err = f.WriteAt(data, counterSize)
	if err = errors.Join(err, writeCount(f, uint64(len(data))), f.Sync()); err != nil {
		return nil, err
	}
	if err := os.Rename(f.Name(), path); err != nil {
		return nil, err
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	return f, errors.Join(dir.Sync(), dir.Close())
}

// openCounted opens or makes a file that starts with a count.
func openCounted(path string) (*os.File, uint64, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, 0, err
	}
	var b [counterSize]byte
	if _, err = f.ReadAt(b[:], 0); errors.Is(err, io.EOF) {
		err = writeCount(f, 0)
	}
	return f, binary.LittleEndian.Uint64(b[:]), err
}

func writeCount(f *os.File, count uint64) error {
	var b [counterSize]byte
	binary.LittleEndian.PutUint64(b[:], count)
	_, err := f.WriteAt(b[:], 0)
	return err
}
