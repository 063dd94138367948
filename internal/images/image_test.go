package images

import (
	"archive/tar"
	"bytes"
	"crypto/sha256"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// fakeBinary writes the least that passes for a Linux executable, with an
// interpreter if one is named.
func fakeBinary(t *testing.T, machine elf.Machine, interpreter string) string {
	t.Helper()
	const headerSize, segmentSize = 64, 56
	header := elf.Header64{Machine: uint16(machine), Version: 1, Phoff: headerSize, Phentsize: segmentSize}
	copy(header.Ident[:], elf.ELFMAG+"\x02\x01\x01")
	if interpreter != "" {
		header.Phnum = 1
	}
	segment := elf.Prog64{Type: uint32(elf.PT_INTERP), Off: headerSize + segmentSize, Filesz: uint64(len(interpreter))}
	data, _ := binary.Append(nil, binary.LittleEndian, header)
	data, _ = binary.Append(data, binary.LittleEndian, segment)
	path := filepath.Join(t.TempDir(), "binary")
	if err := os.WriteFile(path, append(data, interpreter...), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func pack(t *testing.T, arch, binary string) (image *Image, files []string) {
	t.Helper()
	image, err := Pack(t.Context(), Source{Arch: arch, Binary: binary})
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range namesIn(t, layerOf(t, image)) {
		files = append(files, "/"+name)
	}
	return image, files
}

// layerOf returns the layer as an engine gets it, which must have the digest that the image names.
func layerOf(t *testing.T, image *Image) io.Reader {
	t.Helper()
	var saved bytes.Buffer
	if err := image.WriteArchive(&saved); err != nil {
		t.Fatal(err)
	}
	archive := tar.NewReader(&saved)
	for header, err := archive.Next(); err == nil && header.Name != "layer.tar"; {
		header, err = archive.Next()
	}
	layer, err := io.ReadAll(archive)
	if sum := fmt.Sprintf("sha256:%x", sha256.Sum256(layer)); err != nil || !strings.Contains(string(image.config), sum) {
		t.Fatalf("the layer is %s (%v), and the image is %s", sum, err, image.config)
	}
	return bytes.NewReader(layer)
}

func TestTheTagFollowsTheContents(t *testing.T) {
	first, files := pack(t, "arm64", fakeBinary(t, elf.EM_AARCH64, ""))
	same, _ := pack(t, "arm64", fakeBinary(t, elf.EM_AARCH64, ""))
	other, _ := pack(t, "amd64", fakeBinary(t, elf.EM_X86_64, ""))
	if first.Tag != same.Tag || first.Tag == other.Tag || !slices.Equal(files, []string{entrypoint}) {
		t.Errorf("got the tags %s, %s and %s, and the files %v", first.Tag, same.Tag, other.Tag, files)
	}
}

func TestADynamicBinaryBringsWhatItNeeds(t *testing.T) {
	interpreter := fakeBinary(t, elf.EM_X86_64, "")
	if _, files := pack(t, "amd64", fakeBinary(t, elf.EM_X86_64, interpreter)); !slices.Contains(files, interpreter) {
		t.Errorf("the interpreter is not among %v", files)
	}
	// Most Linux systems also have a real example.
	if shell, err := elf.Open("/bin/sh"); err == nil {
		defer shell.Close()
		libraries, _ := shell.ImportedLibraries()
		_, files := pack(t, runtime.GOARCH, "/bin/sh")
		for _, name := range libraries {
			if !slices.Contains(files, libraryDir+"/"+name) {
				t.Errorf("%s is not among %v", name, files)
			}
		}
	}
}

func TestAnUnfitBinaryIsNamedWithItsCure(t *testing.T) {
	for binary, want := range map[string]string{
		filepath.Join(t.TempDir(), "missing"):            "cannot read the node binary",
		"image_test.go":                                  "GOOS=linux",
		fakeBinary(t, elf.EM_AARCH64, ""):                "GOARCH=amd64",
		fakeBinary(t, elf.EM_X86_64, "/no/such/ld.so.1"): "CGO_ENABLED=0",
	} {
		_, err := Pack(t.Context(), Source{Arch: "amd64", Binary: binary})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), binary) {
			t.Errorf("%s gave %v, want %q", binary, err, want)
		}
	}
}
