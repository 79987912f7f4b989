package main

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"time"
)

// tarOf archives a directory. The result does not depend on who made the files,
// when, or under which umask. Root owns every path that is not in owners.
func tarOf(dir string, modified time.Time, owners map[string]int) ([]byte, error) {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	files := os.DirFS(dir)
	err := fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		header := &tar.Header{Name: path, Mode: 0o755, ModTime: modified, Uid: owners[path], Gid: owners[path]}
		if entry.IsDir() {
			header.Typeflag, header.Name = tar.TypeDir, path+"/"
			return w.WriteHeader(header)
		}
		return addFile(w, header, files)
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	return archive.Bytes(), nil
}

func addFile(w *tar.Writer, header *tar.Header, files fs.FS) error {
	info, err := fs.Stat(files, header.Name)
	if err != nil {
		return err
	}
	content, err := fs.ReadFile(files, header.Name)
	if err != nil {
		return err
	}
	if info.Mode()&0o100 == 0 {
		header.Mode = 0o644
	}
	header.Size = int64(len(content))
	if err := w.WriteHeader(header); err != nil {
		return err
	}
	_, err = w.Write(content)
	return err
}
