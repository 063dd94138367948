package images

import (
	"archive/tar"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
)

// content is what a file holds.
type content interface {
	io.ReaderAt
	Size() int64
}

// files holds the contents of an image by their paths in it. A path that ends in a
// slash is a directory, and has none.
type files map[string]content

// writeTar writes the same bytes for the same files.
func (fs files) writeTar(w io.Writer) error {
	archive := tar.NewWriter(w)
	if err := fs.addTo(archive); err != nil {
		return err
	}
	return archive.Close()
}

func (fs files) addTo(archive *tar.Writer) error {
	all := maps.Clone(fs)
	for name := range fs {
		for dir := path.Dir(name); dir != "/" && dir != "."; dir = path.Dir(dir) {
			all[dir+"/"] = nil
		}
	}
	buffer := make([]byte, 256<<10)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		var size int64
		if all[name] != nil {
			size = all[name].Size()
		}
		if err := archive.WriteHeader(headerOf(name, size)); err != nil {
			return err
		}
		if _, err := io.CopyBuffer(archive, io.NewSectionReader(all[name], 0, size), buffer); err != nil {
			return err
		}
	}
	return nil
}

func headerOf(name string, size int64) *tar.Header {
	return &tar.Header{Name: strings.TrimPrefix(name, "/"), Mode: 0o755, Size: size}
}
