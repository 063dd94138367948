package images

import (
	"archive/tar"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"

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
	Tag    string
	config []byte
	// layer is written out only for an engine that lacks the image.
	layer     files
	layerSize int64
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

func seal(contents files, arch string, command []string) (*Image, error) {
	hash := digest.SHA256.Digester()
	layer := &countingWriter{Writer: hash.Hash()}
	if err := contents.writeTar(layer); err != nil {
		return nil, err
	}
	config, err := json.Marshal(oci.Image{
		Platform: oci.Platform{OS: "linux", Architecture: arch},
		Config: oci.ImageConfig{
			Entrypoint: command,
			Env:        []string{"LD_LIBRARY_PATH=" + libraryDir},
			Labels:     map[string]string{Label: "1"},
		},
		RootFS: oci.RootFS{Type: "layers", DiffIDs: []digest.Digest{hash.Digest()}},
	})
	if err != nil {
		return nil, err
	}
	tag := Repository + ":" + digest.FromBytes(config).Encoded()[:16]
	return &Image{Tag: tag, config: config, layer: contents, layerSize: layer.count}, nil
}

// WriteArchive writes the image in the format of "docker save".
func (i *Image) WriteArchive(w io.Writer) error {
	manifest := fmt.Appendf(nil, `[{"Config":"config.json","RepoTags":[%q],"Layers":["layer.tar"]}]`, i.Tag)
	archive := tar.NewWriter(w)
	if err := (files{"manifest.json": bytes.NewReader(manifest), "config.json": bytes.NewReader(i.config)}).addTo(archive); err != nil {
		return err
	}
	if err := archive.WriteHeader(headerOf("layer.tar", i.layerSize)); err != nil {
		return err
	}
	if err := i.layer.writeTar(archive); err != nil {
		return err
	}
	return archive.Close()
}

type countingWriter struct {
	io.Writer
	count int64
}

func (w *countingWriter) Write(p []byte) (int, error) {
	w.count += int64(len(p))
	return w.Writer.Write(p)
}
