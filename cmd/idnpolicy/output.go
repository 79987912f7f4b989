package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/report"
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
		if sameFile(input, path) {
			return fmt.Errorf("%s: %s is also an input; name another file", flag, path)
		}
	}
	return nil
}

// sameFile also knows a file that does not exist yet, by its path.
func sameFile(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	pathA, _ := filepath.Abs(a)
	pathB, _ := filepath.Abs(b)
	return a != "" && b != "" && pathA == pathB || os.SameFile(first, second)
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
	if err := replaceFile(path, write); err != nil {
		return fmt.Errorf("--html: %w", err)
	}
	return nil
}

// inputFiles returns the files that the settings name, apart from the allow files.
func inputFiles(s *setup) (inputs, allowFiles []string) {
	inputs = []string{s.corefile}
	for _, d := range s.directives {
		inputs = slices.Concat(inputs, d.Registered, d.Rulesets, d.VariantRulesets, []string{d.Ledger, d.PrimaryKey, d.PauseFile})
		for _, file := range d.block.ZoneFiles {
			inputs = append(inputs, file.Path)
		}
		allowFiles = append(allowFiles, d.AllowFiles...)
	}
	return inputs, allowFiles
}

// zonesWithoutNames finds the zones about which a clean result would mean nothing.
// That a list was read is not enough: it may be the list of another zone.
func zonesWithoutNames(zones []*judge.Zone) (names []string) {
	for _, zone := range zones {
		if zone.Registry.Len() == 0 {
			names = append(names, zone.Name)
		}
	}
	return names
}

func describeZones(names []string) string {
	return strings.Join(slices.Collect(mapped(slices.Values(names), dnsname.Describe)), ", ")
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

// replaceFile renames a whole new file into place, so that nobody reads half of it.
func replaceFile(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := os.FileMode(0o644)
	if existing, err := os.Stat(path); err == nil {
		mode = existing.Mode().Perm()
	}
	draft := fmt.Sprintf("%s.%d.new", path, os.Getpid())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if err = cmp.Or(write(file), file.Sync(), file.Close()); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return err
}
