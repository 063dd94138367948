package images

import (
	"archive/tar"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/moby/patternmatcher"
	"github.com/moby/patternmatcher/ignorefile"
)

// WriteContext writes a directory as the tar file that a build takes, without what its
// .dockerignore names.
func WriteContext(w io.Writer, dir string) error {
	dir, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return err
	}
	ignored, err := readIgnored(filepath.Join(dir, ".dockerignore"))
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Join(dir, ".dockerignore"), err)
	}
	archive := tar.NewWriter(w)
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		switch skip, err := ignored.MatchesOrParentMatches(name); {
		case err != nil:
			return err
		case !skip || name == "Dockerfile":
			return writeEntry(archive, name, filepath.Join(dir, name), entry)
		case entry.IsDir() && !ignored.Exclusions():
			return fs.SkipDir
		}
		return nil
	})
	if err != nil {
		return err
	}
	return archive.Close()
}

func readIgnored(name string) (*patternmatcher.PatternMatcher, error) {
	file, err := os.Open(name)
	if os.IsNotExist(err) {
		return patternmatcher.New(nil)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	patterns, err := ignorefile.ReadAll(file)
	if err != nil {
		return nil, err
	}
	return patternmatcher.New(patterns)
}

func writeEntry(archive *tar.Writer, name, origin string, entry fs.DirEntry) error {
	if entry.Type()&^(fs.ModeDir|fs.ModeSymlink) != 0 {
		return nil
	}
	info, err := entry.Info()
	if err != nil {
		return err
	}
	link, _ := os.Readlink(origin) // It fails for all that is no link.
	header, err := tar.FileInfoHeader(info, link)
	if err != nil {
		return err
	}
	header.Name, header.Uid, header.Gid, header.Uname, header.Gname = name, 0, 0, "", ""
	if err := archive.WriteHeader(header); err != nil || !info.Mode().IsRegular() {
		return err
	}
	file, err := os.Open(origin)
	if err != nil {
		return err
	}
	defer file.Close()
	// A log in the directory may grow meanwhile.
	_, err = io.CopyN(archive, file, header.Size)
	return err
}
