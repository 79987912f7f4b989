package main

import (
	"encoding/json"
	"os"
	"path"
	"regexp"
	"time"

	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/empty"
	"github.com/google/go-containerregistry/pkg/v1/layout"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
)

var notInTag = regexp.MustCompile(`[^\w.-]`)

// save writes the image as a tar archive of an OCI layout.
func save(image v1.Image, release string, created time.Time, out string) error {
	dir, err := os.MkdirTemp("", "image")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	config, err := image.ConfigFile()
	if err != nil {
		return err
	}
	oci, err := layout.Write(dir, empty.Index)
	if err != nil {
		return err
	}
	tag := notInTag.ReplaceAllString(release, "_")
	name := "localhost/" + imageName + ":" + tag
	names := map[string]string{"org.opencontainers.image.ref.name": tag, "io.containerd.image.name": name}
	if err := oci.AppendImage(image, layout.WithPlatform(*config.Platform()), layout.WithAnnotations(names)); err != nil {
		return err
	}
	if err := addDockerManifest(oci, image, name); err != nil {
		return err
	}
	archive, err := tarOf(dir, created, nil)
	if err != nil {
		return err
	}
	return os.WriteFile(out, archive, 0o644)
}

// addDockerManifest lists the same blobs in Docker's own archive format, for
// the versions of docker load that do not read an OCI layout.
func addDockerManifest(oci layout.Path, image v1.Image, name string) error {
	manifest, err := image.Manifest()
	if err != nil {
		return err
	}
	blob := func(d v1.Descriptor) string { return path.Join("blobs", d.Digest.Algorithm, d.Digest.Hex) }
	entry := tarball.Descriptor{Config: blob(manifest.Config), RepoTags: []string{name}}
	for _, layer := range manifest.Layers {
		entry.Layers = append(entry.Layers, blob(layer))
	}
	content, err := json.Marshal(tarball.Manifest{entry})
	if err != nil {
		return err
	}
	return oci.WriteFile("manifest.json", content, 0o644)
}
