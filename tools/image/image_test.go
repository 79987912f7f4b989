package main

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// savedImage builds a small image from files that were made under a umask.
func savedImage(t *testing.T, umask os.FileMode) string {
	t.Helper()
	root, out, created := t.TempDir(), filepath.Join(t.TempDir(), "image.tar"), time.Unix(1e9, 0)
	must(t, os.MkdirAll(filepath.Join(root, stateDir), 0o777&^umask))
	must(t, os.WriteFile(filepath.Join(root, "program"), []byte("code"), 0o777&^umask))
	must(t, os.WriteFile(filepath.Join(root, "Corefile"), []byte("text"), 0o666&^umask))
	image, err := build(root, "arm64", "v1.0.0+local", created)
	must(t, err)
	must(t, save(image, "v1.0.0+local", created, out))
	return out
}

func TestTheServerIsNotRootAndOwnsOnlyItsState(t *testing.T) {
	image, err := tarball.ImageFromPath(savedImage(t, 0o077), nil)
	must(t, err)
	config, err := image.ConfigFile()
	must(t, err)
	if config.Config.User != "65532:65532" || config.Architecture != "arm64" {
		t.Errorf("got user %q on %q", config.Config.User, config.Architecture)
	}

	got := map[string]string{}
	for files := tar.NewReader(mutate.Extract(image)); ; {
		header, err := files.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		must(t, err)
		got[filepath.Clean(header.Name)] = fmt.Sprintf("%d:%d %o", header.Uid, header.Gid, header.Mode)
	}
	want := map[string]string{
		"Corefile": "0:0 644", "program": "0:0 755", "var": "0:0 755", "var/lib": "0:0 755", "var/lib/coredns": "65532:65532 755",
	}
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheSameFilesGiveTheSameImage(t *testing.T) {
	first, err := os.ReadFile(savedImage(t, 0o022))
	must(t, err)
	second, err := os.ReadFile(savedImage(t, 0o077))
	must(t, err)
	if !bytes.Equal(first, second) {
		t.Error("the two archives differ")
	}
}
