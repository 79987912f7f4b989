package main

import (
	"bufio"
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// checkNotAnInput guards the allow list above all: the names that it exempts are
// not reported, so writing over it would drop them.
func checkNotAnInput(output string, inputs []string) error {
	written, _ := os.Stat(output)
	for _, input := range inputs {
		if read, _ := os.Stat(input); os.SameFile(read, written) {
			return fmt.Errorf("--write-allow-file: %s is also an input, whose names would be lost; name another file", output)
		}
	}
	return nil
}

// writeAllowFile renames the file into place, since a server may be watching it.
func writeAllowFile(path string, names []invalidName) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	existing, _ := os.Stat(path)
	if path == "-" || existing != nil && !existing.Mode().IsRegular() {
		return fmt.Errorf("--write-allow-file: %s is not a regular file", path)
	}
	mode := os.FileMode(0o644)
	if existing != nil {
		mode = existing.Mode().Perm()
	}
	draft := fmt.Sprintf("%s.%d.new", path, os.Getpid())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return fmt.Errorf("--write-allow-file: %w", err)
	}
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, "# Registered names that break the policy, for idnpolicy's allow_file.")
	for _, n := range names {
		fmt.Fprintf(out, "%s  # %s: %s\n", lists.Spell(n.name()), dnsname.Visible(dnsname.Unicode(n.name())), n.violation().Rule)
	}
	if err = cmp.Or(out.Flush(), file.Sync(), file.Close()); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
		return fmt.Errorf("--write-allow-file: %w", err)
	}
	return nil
}
