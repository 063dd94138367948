package images

import (
	"bytes"
	"debug/elf"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// addExecutable adds a binary and, if that is dynamically linked, all its libraries and
// its interpreter, whose path it returns.
func (fs files) addExecutable(name string, binary content, origin, arch string) (interpreter string, err error) {
	f, err := elf.NewFile(binary)
	if err != nil {
		return "", fmt.Errorf("%s is not a Linux executable: build it with GOOS=linux GOARCH=%s", origin, arch)
	}
	if want, known := machineOf(arch); known && f.Machine != want {
		return "", fmt.Errorf("%s is for %v and the engine runs %s: build it with GOARCH=%[3]s", origin, f.Machine, arch)
	}
	fs[name] = binary
	if interpreter, err = fs.addInterpreter(f); err == nil {
		err = fs.addLibraries(f, origin, systemLibraryDirs())
	}
	if err != nil {
		return "", fmt.Errorf("%s is dynamically linked, and %w: install that, or link statically (in Go, with CGO_ENABLED=0)", origin, err)
	}
	return interpreter, nil
}

func machineOf(arch string) (elf.Machine, bool) {
	m, known := map[string]elf.Machine{
		"amd64": elf.EM_X86_64, "arm64": elf.EM_AARCH64, "386": elf.EM_386, "arm": elf.EM_ARM,
		"ppc64le": elf.EM_PPC64, "s390x": elf.EM_S390, "riscv64": elf.EM_RISCV,
	}[arch]
	return m, known
}

func (fs files) addInterpreter(f *elf.File) (name string, err error) {
	for _, segment := range f.Progs {
		if segment.Type != elf.PT_INTERP {
			continue
		}
		raw, err := io.ReadAll(segment.Open())
		if err != nil {
			return "", fmt.Errorf("the name of its interpreter cannot be read (%w)", err)
		}
		name = strings.TrimRight(string(raw), "\x00")
		data, err := os.ReadFile(name)
		if err != nil {
			return "", fmt.Errorf("its interpreter cannot be read (%w)", err)
		}
		fs[name] = bytes.NewReader(data)
	}
	return name, nil
}

func (fs files) addLibraries(f *elf.File, origin string, systemDirs []string) error {
	needed, err := f.ImportedLibraries()
	if err != nil {
		return fmt.Errorf("its libraries cannot be listed (%w)", err)
	}
	dirs := append(runPaths(f, origin), systemDirs...)
	for _, name := range needed {
		inImage := path.Join(libraryDir, name)
		if fs[inImage] != nil {
			continue
		}
		found, data, library := findLibrary(name, f.Machine, dirs)
		if library == nil {
			return fmt.Errorf("its library %s is not on this machine", name)
		}
		fs[inImage] = bytes.NewReader(data)
		if err := fs.addLibraries(library, found, systemDirs); err != nil {
			return err
		}
	}
	return nil
}

func findLibrary(name string, machine elf.Machine, dirs []string) (found string, data []byte, f *elf.File) {
	for _, dir := range dirs {
		found = filepath.Join(dir, name)
		data, err := os.ReadFile(found)
		if err != nil {
			continue
		}
		if f, err := elf.NewFile(bytes.NewReader(data)); err == nil && f.Machine == machine {
			return found, data, f
		}
	}
	return "", nil, nil
}

// runPaths returns the directories that f itself names for its libraries.
func runPaths(f *elf.File, origin string) []string {
	var dirs []string
	for _, tag := range []elf.DynTag{elf.DT_RUNPATH, elf.DT_RPATH} {
		lists, _ := f.DynString(tag) // What cannot be read names no directory.
		for _, list := range lists {
			dirs = append(dirs, strings.Split(strings.ReplaceAll(list, "$ORIGIN", filepath.Dir(origin)), ":")...)
		}
	}
	return dirs
}

// systemLibraryDirs starts with the places where the loader found this process's
// own libraries, which holds on any distribution.
func systemLibraryDirs() []string {
	var dirs []string
	mapped, _ := os.ReadFile("/proc/self/maps") // Without it, the usual places remain.
	for line := range strings.Lines(string(mapped)) {
		if at := strings.IndexByte(line, '/'); at >= 0 && strings.Contains(line[at:], ".so") {
			dirs = append(dirs, filepath.Dir(line[at:]))
		}
	}
	multiarch, _ := filepath.Glob("/usr/lib/*-linux-*") // The pattern is sound.
	usual := []string{"/lib64", "/usr/lib64", "/lib", "/usr/lib", "/usr/local/lib"}
	return slices.Concat(slices.Compact(dirs), filepath.SplitList(os.Getenv("LD_LIBRARY_PATH")), multiarch, usual)
}
