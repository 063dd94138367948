package images

import (
	"archive/tar"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/opencontainers/go-digest"
	oci "github.com/opencontainers/image-spec/specs-go/v1"

	"github.com/adochaos/adochaos/internal/images/control"

	// Package digest finds its hash function only if somebody links it.
	_ "crypto/sha256"
)

const (
	// Repository is the name of every image made here.
	Repository = "adochaos-node"
	// Label marks those images.
	Label = "io.adochaos.image"

	entrypoint = "/adochaos"
	libraryDir = "/lib"
)

// Source says what goes into an image.
type Source struct {
	// Arch is the engine's architecture, as in GOARCH.
	Arch string
	// Binary, if not empty, is a Linux build of this program to use in place of
	// the running one.
	Binary string
	// Progress is told of steps that take long.
	Progress func(string)
}

// Image is an image that is ready to be loaded into an engine. Equal contents
// give equal bytes, so two runs that load it at once make one and the same image.
type Image struct {
	// Tag names the image by a hash of its contents.
	Tag           string
	config, layer []byte
}

// Pack returns the image of the running program.
func Pack(ctx context.Context, src Source) (*Image, error) {
	own, _, err := ownFiles(ctx, src)
	if err != nil {
		return nil, err
	}
	return seal(own, src.Arch, []string{entrypoint})
}

// ownFiles returns this program with its libraries, and the path of its interpreter if
// it has one.
func ownFiles(ctx context.Context, src Source) (own files, interpreter string, err error) {
	binary, origin, err := findBinary(ctx, src)
	if err != nil {
		return nil, "", err
	}
	own = files{}
	interpreter, err = own.addExecutable(entrypoint, binary, origin, src.Arch)
	return own, interpreter, err
}

// Kit is this program for a container of any image.
type Kit struct {
	// Command starts it, once the archive is unpacked in control.KitDir.
	Command []string
	files   files
}

// NewKit returns the kit of the running program.
func NewKit(ctx context.Context, src Source) (*Kit, error) {
	own, interpreter, err := ownFiles(ctx, src)
	if err != nil {
		return nil, err
	}
	kit := &Kit{Command: []string{control.KitDir + entrypoint}, files: own}
	if interpreter != "" {
		// The image's own C library may be of any age or make.
		kit.Command = []string{control.KitDir + interpreter, "--library-path", control.KitDir + libraryDir, kit.Command[0]}
	}
	return kit, nil
}

// WriteArchive writes the kit as a tar file.
func (k *Kit) WriteArchive(w io.Writer) error { return writeTar(w, k.files) }

func seal(contents files, arch string, command []string) (*Image, error) {
	size := 0
	for _, data := range contents {
		size += len(data) + 4096
	}
	layer := bytes.NewBuffer(make([]byte, 0, size))
	if err := writeTar(layer, contents); err != nil {
		return nil, err
	}
	config, err := json.Marshal(oci.Image{
		Platform: oci.Platform{OS: "linux", Architecture: arch},
		Config: oci.ImageConfig{
			Entrypoint: command,
			Env:        []string{"LD_LIBRARY_PATH=" + libraryDir},
			Labels:     map[string]string{Label: "1"},
		},
		RootFS: oci.RootFS{Type: "layers", DiffIDs: []digest.Digest{digest.FromBytes(layer.Bytes())}},
	})
	if err != nil {
		return nil, err
	}
	tag := Repository + ":" + digest.FromBytes(config).Encoded()[:16]
	return &Image{Tag: tag, config: config, layer: layer.Bytes()}, nil
}

// WriteArchive writes the image in the format of "docker save".
func (i *Image) WriteArchive(w io.Writer) error {
	manifest := fmt.Appendf(nil, `[{"Config":"config.json","RepoTags":[%q],"Layers":["layer.tar"]}]`, i.Tag)
	return writeTar(w, files{"manifest.json": manifest, "config.json": i.config, "layer.tar": i.layer})
}

func writeTar(w io.Writer, contents files) error {
	all := maps.Clone(contents)
	for name := range contents {
		for dir := path.Dir(name); dir != "/" && dir != "."; dir = path.Dir(dir) {
			all[dir+"/"] = nil
		}
	}
	archive := tar.NewWriter(w)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		// A name that ends in a slash is a directory.
		header := &tar.Header{Name: strings.TrimPrefix(name, "/"), Mode: 0o755, Size: int64(len(all[name]))}
		if err := archive.WriteHeader(header); err != nil {
			return err
		}
		if _, err := archive.Write(all[name]); err != nil {
			return err
		}
	}
	return archive.Close()
}
