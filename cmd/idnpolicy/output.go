package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/report"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// checkOutput says, before the long work, why the file that a flag names cannot
// be written. An empty path means that the flag was not given.
func checkOutput(flag, path string, inputs []string) error {
	if path == "" {
		return nil
	}
	if existing, err := os.Stat(path); path == "-" || err == nil && !existing.Mode().IsRegular() {
		return fmt.Errorf("%s: %s is not a regular file", flag, path)
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("%s: %w", flag, err)
	}
	for _, input := range inputs {
		if textfile.Same(input, path) {
			return fmt.Errorf("%s: %s is also an input; name another file", flag, path)
		}
	}
	return nil
}

// checkPagePath is checkOutput for --html. It lets a page replace only a page,
// because "--html *.csv" takes the first list for the page's name.
func checkPagePath(path string, inputs []string) error {
	if err := checkOutput("--html", path, inputs); err != nil || path == "" {
		return err
	}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fmt.Errorf("--html: %w", err)
	}
	defer file.Close()
	const doctype = "<!DOCTYPE html"
	start, err := io.ReadAll(io.LimitReader(file, int64(len(doctype))))
	if err != nil {
		return fmt.Errorf("--html: %w", err)
	}
	if len(start) > 0 && !bytes.EqualFold(start, []byte(doctype)) {
		return fmt.Errorf("--html: %s exists and is not an HTML page; remove it, or name another file", path)
	}
	return nil
}

// writePage writes the page of --html, if that was given.
func writePage(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	if err := textfile.Replace(path, write); err != nil {
		return fmt.Errorf("--html: %w", err)
	}
	return nil
}

func newRun(files []string, zones []*judge.Zone, unknownZones []string) report.Run {
	run := report.Run{Time: time.Now(), UnknownZones: unknownZones}
	for _, file := range files {
		run.Files = append(run.Files, inputName(file))
	}
	for _, zone := range zones {
		judged := report.Zone{Name: zone.Name}
		for _, policy := range zone.Policies {
			judged.Policies = append(judged.Policies, policy.Name())
		}
		run.Zones = append(run.Zones, judged)
	}
	return run
}
