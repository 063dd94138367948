package docker

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/image"
	"github.com/hashicorp/go-multierror"

	"github.com/adochaos/adochaos/internal/images"
)

// CleanOptions say what Clean removes besides the leftovers of dead runs.
type CleanOptions struct {
	// Images removes the node images that no live run uses.
	Images bool
}

// Leftovers counts dead runs and what they left.
type Leftovers struct {
	Runs       int `json:"runs"`
	Containers int `json:"containers"`
	Networks   int `json:"networks"`
	Volumes    int `json:"volumes"`
	Services   int `json:"services"`
	Images     int `json:"images"`
	// Live counts the runs that were left alone.
	Live int `json:"live"`
}

// String lists the things counted, as in "2 containers, 1 network", or is "nothing".
func (l Leftovers) String() string {
	var parts []string
	nouns := []string{"container", "network", "volume", "service", "image"}
	for i, n := range []int{l.Containers, l.Networks, l.Volumes, l.Services, l.Images} {
		if n == 1 {
			parts = append(parts, "1 "+nouns[i])
		} else if n > 1 {
			parts = append(parts, fmt.Sprintf("%d %ss", n, nouns[i]))
		}
	}
	if parts == nil {
		return "nothing"
	}
	return strings.Join(parts, ", ")
}

func (l *Leftovers) add(h *holdings) {
	l.Runs++
	l.Containers += h.containers
	l.Networks += h.networks
	l.Volumes += h.volumes
	l.Services += len(h.services)
}

// Clean removes what dead runs have left, and never touches a live run. It tries
// every step, and returns what it removed even if some failed.
func (e *Engine) Clean(ctx context.Context, opts CleanOptions) (Leftovers, error) {
	var removed Leftovers
	runs, err := e.survey(ctx)
	if err != nil {
		return removed, err
	}
	var errs *multierror.Error
	var used []string
	for name, h := range runs {
		if !h.dead() {
			removed.Live++
			used = append(used, h.image)
			continue
		}
		if err := multierror.Append(e.removeServices(ctx, h.services...), e.sweep(ctx, name)).ErrorOrNil(); err != nil {
			errs = multierror.Append(errs, err)
			continue
		}
		removed.add(h)
	}
	if opts.Images {
		removed.Images, err = e.removeImages(ctx, func(tag string) bool { return !slices.Contains(used, tag) })
		errs = multierror.Append(errs, err)
	}
	return removed, errs.ErrorOrNil()
}

// cleanInPassing never fails: what another run left is no reason to give up this one.
func (e *Engine) cleanInPassing(ctx context.Context, progress func(string)) {
	if removed, err := e.Clean(ctx, CleanOptions{}); err != nil {
		progress("could not remove what earlier runs left: " + err.Error())
	} else if removed.Runs > 0 {
		progress("removed what dead runs had left: " + removed.String())
	}
}

func (e *Engine) removeServices(ctx context.Context, ids ...string) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	var errs *multierror.Error
	for _, id := range ids {
		errs = multierror.Append(errs, remove(ctx, "the service "+id, func() error { return e.api.ServiceRemove(ctx, id) }))
	}
	return errs.ErrorOrNil()
}

// nodeImages returns the tags that this program gave. A tag that a user added,
// to push an image, is the user's.
func (e *Engine) nodeImages(ctx context.Context) (tags []string, err error) {
	found, err := e.api.ImageList(ctx, image.ListOptions{Filters: labelled(images.Label)})
	for _, summary := range found {
		for _, tag := range summary.RepoTags {
			if strings.HasPrefix(tag, images.Repository+":") {
				tags = append(tags, tag)
			}
		}
	}
	return tags, failure("list images", err)
}

func (e *Engine) removeImages(ctx context.Context, unwanted func(tag string) bool) (removed int, err error) {
	ctx, cancel := context.WithTimeout(ctx, 3*callTimeout)
	defer cancel()
	tags, err := e.nodeImages(ctx)
	errs := multierror.Append(nil, err)
	for _, tag := range tags {
		if !unwanted(tag) {
			continue
		}
		// A conflict is an image that some container uses after all.
		if _, err := e.api.ImageRemove(ctx, tag, image.RemoveOptions{PruneChildren: true}); err == nil {
			removed++
		} else if !errdefs.IsNotFound(err) && !errdefs.IsConflict(err) {
			errs = multierror.Append(errs, failure("remove the image "+tag, err))
		}
	}
	return removed, errs.ErrorOrNil()
}

// RemoveImage removes the image that holds this program, unless a live run uses it.
func (e *Engine) RemoveImage(ctx context.Context) error {
	if tags, err := e.nodeImages(ctx); len(tags) == 0 {
		return err
	}
	image, err := images.Pack(ctx, images.Source{Arch: e.arch, Progress: func(string) {}})
	if err != nil {
		return err
	}
	runs, err := e.survey(ctx)
	for _, h := range runs {
		if h.image == image.Tag && !h.dead() {
			return nil
		}
	}
	if err == nil {
		_, err = e.removeImages(ctx, func(tag string) bool { return tag == image.Tag })
	}
	return err
}
