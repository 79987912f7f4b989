package main

import (
	"bytes"
	"fmt"
	"io"
	"time"

	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/empty"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
	"github.com/google/go-containerregistry/pkg/v1/types"
)

const (
	imageName = "coredns-idnpolicy"
	// serverID is the server's user and group. It is given as a number, so that
	// Kubernetes can see that it is not root.
	serverID = 65532
	// stateDir is the only place where the server can write.
	stateDir = "var/lib/coredns"
)

// build returns an image with one layer, which holds the files below root.
func build(root, arch, release string, created time.Time) (v1.Image, error) {
	files, err := tarOf(root, created, map[string]int{stateDir: serverID})
	if err != nil {
		return nil, err
	}
	open := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(files)), nil }
	layer, err := tarball.LayerFromOpener(open, tarball.WithMediaType(types.OCILayer))
	if err != nil {
		return nil, err
	}
	base := mutate.ConfigMediaType(mutate.MediaType(empty.Image, types.OCIManifestSchema1), types.OCIConfigJSON)
	base, err = mutate.ConfigFile(base, &v1.ConfigFile{
		OS:           "linux",
		Architecture: arch,
		Created:      v1.Time{Time: created},
		RootFS:       v1.RootFS{Type: "layers"},
		Config:       runConfig(release),
	})
	if err != nil {
		return nil, err
	}
	return mutate.Append(base, mutate.Addendum{
		Layer:   layer,
		History: v1.History{Created: v1.Time{Time: created}, CreatedBy: "scripts/release"},
	})
}

func runConfig(release string) v1.Config {
	return v1.Config{
		User:         fmt.Sprintf("%d:%d", serverID, serverID),
		Entrypoint:   []string{"/usr/bin/coredns"},
		Cmd:          []string{"-conf", "/etc/coredns/Corefile"},
		Env:          []string{"PATH=/usr/bin"},
		WorkingDir:   "/etc/coredns",
		ExposedPorts: map[string]struct{}{"1053/udp": {}, "1053/tcp": {}},
		Volumes:      map[string]struct{}{"/" + stateDir: {}},
		Labels: map[string]string{
			"org.opencontainers.image.title":       imageName,
			"org.opencontainers.image.description": "CoreDNS with the idnpolicy plugin",
			"org.opencontainers.image.version":     release,
		},
	}
}
