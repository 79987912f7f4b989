//go:build unix

package test

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// pages returns the path of every Markdown page, from the root of the repository.
func pages(t *testing.T) []string {
	t.Helper()
	var all []string
	for _, pattern := range []string{"*.md", "*/*.md", "*/*/*.md"} {
		found, err := fs.Glob(os.DirFS(testenv.Root()), pattern)
		rig.Must(t, err)
		all = append(all, found...)
	}
	if !slices.Contains(all, "README.md") {
		t.Fatalf("found only %v", all)
	}
	return all
}

func readProjectFile(t *testing.T, path string) string {
	t.Helper()
	return testenv.Read(t, filepath.Join(testenv.Root(), path))
}

// codeBlocks returns the fenced blocks of one language in a page.
func codeBlocks(t *testing.T, page, language string) []string {
	t.Helper()
	var blocks []string
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(readProjectFile(t, page), -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

// An example is a "$ command" of a console block, and the lines below it.
type example struct{ command, want string }

func examples(t *testing.T, page string) []example {
	t.Helper()
	var all []example
	for _, block := range codeBlocks(t, page, "console") {
		// A backslash continues a command on the next line.
		for _, text := range strings.Split("\n"+strings.ReplaceAll(block, "\\\n", ""), "\n$ ")[1:] {
			command, want, _ := strings.Cut(text, "\n")
			all = append(all, example{command, want})
		}
	}
	return all
}

// matches reports whether a command printed what the page says. White space is free,
// and "..." in the page stands for any text.
func (e example) matches(got string) bool {
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	pattern := regexp.MustCompile(` ?\\\.\\\.\\\. ?`).ReplaceAllString(regexp.QuoteMeta(squeeze(e.want)), ".*")
	return regexp.MustCompile("^" + pattern + "$").MatchString(squeeze(got))
}

// manualDir returns a directory that has the examples, as the repository's root does.
func manualDir(t *testing.T) string {
	t.Helper()
	dir := rig.ExampleDir(t)
	testenv.Write(t, filepath.Join(dir, "Corefile.example"), readProjectFile(t, "Corefile.example"))
	return dir
}

func startExample(t *testing.T, dir string) *rig.Server {
	t.Helper()
	return rig.StartCorefile(t, strings.ReplaceAll(readProjectFile(t, "Corefile.example"), ":1053", ":{port}"), dir)
}

func TestTheExampleCorefile(t *testing.T) {
	s := startExample(t, manualDir(t))
	s.Expect(map[string]string{"లక్ష్మ్య.భారత్": "valid", "అర్ధం.భారత్": "variant", "विद्बान.भारत": "variant"})
	if strings.Contains(s.Log(), "[WARNING]") {
		t.Error("the example starts with a warning")
	}
}

func TestTheCommandsOfTheManual(t *testing.T) {
	for _, page := range pages(t) {
		if all := examples(t, page); len(all) > 0 {
			t.Run(page, func(t *testing.T) {
				terminal := newTerminal(t)
				for _, e := range all {
					terminal.enter(e)
				}
			})
		}
	}
}
