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
	binary, origin, err := findBinary(ctx, src)
	if err != nil {
		return nil, err
	}
	files, err := withLibraries(binary, origin, src.Arch)
	if err != nil {
		return nil, err
	}
	size := 0
	for _, data := range files {
		size += len(data) + 4096
	}
	layer := bytes.NewBuffer(make([]byte, 0, size))
	if err := writeTar(layer, files); err != nil {
		return nil, err
	}
	config, err := json.Marshal(oci.Image{
		Platform: oci.Platform{OS: "linux", Architecture: src.Arch},
		Config: oci.ImageConfig{
			Entrypoint: []string{entrypoint},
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
	return writeTar(w, map[string][]byte{"manifest.json": manifest, "config.json": i.config, "layer.tar": i.layer})
}

func writeTar(w io.Writer, files map[string][]byte) error {
	all := maps.Clone(files)
	for name := range files {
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
