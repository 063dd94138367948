package images

import (
	"context"
	"io"

	"github.com/adochaos/adochaos/internal/images/control"
)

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
func (k *Kit) WriteArchive(w io.Writer) error { return k.files.writeTar(w) }
