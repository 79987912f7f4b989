//go:build unix

package test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// codeBlocks returns the fenced blocks of one language in a page.
func codeBlocks(t *testing.T, page, language string) []string {
	t.Helper()
	var blocks []string
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(testenv.Read(t, filepath.Join(testenv.Root(), page)), -1) {
		blocks = append(blocks, match[1])
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no %s block", page, language)
	}
	return blocks
}

// runExamples runs each "$ command" of a page's console blocks, and compares what
// it prints with the lines below it.
func runExamples(t *testing.T, page, dir string, adjust *strings.Replacer) {
	t.Helper()
	for _, block := range codeBlocks(t, page, "console") {
		for _, example := range strings.Split("\n"+block, "\n$ ")[1:] {
			command, want, _ := strings.Cut(example, "\n")
			cmd := exec.Command("sh", "-c", adjust.Replace(command))
			cmd.Dir = dir
			cmd.Env = append(os.Environ(), "PATH="+filepath.Dir(binary(t, "idnpolicy"))+string(os.PathListSeparator)+os.Getenv("PATH"))
			got, _ := cmd.CombinedOutput() // findings make it exit with 1
			if strings.Join(strings.Fields(string(got)), " ") != strings.Join(strings.Fields(want), " ") {
				t.Errorf("%s: $ %s\ngot:\n%s\nwant:\n%s", page, command, got, want)
			}
		}
	}
}

// exampleDir returns a directory with a copy of example/ in it.
func exampleDir(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.CopyFS(filepath.Join(dir, "example"), os.DirFS(filepath.Join(testenv.Root(), "example"))))
	return dir
}

func TestTheExampleDoesWhatTheREADMESays(t *testing.T) {
	corefile := testenv.Read(t, filepath.Join(testenv.Root(), "Corefile.example"))
	s := startCorefile(t, binary(t, "coredns"), strings.ReplaceAll(corefile, ":1053", ":{port}"), exampleDir(t))
	s.expect(map[string]string{"లక్ష్మ్య.భారత్": "valid", "అర్ధం.భారత్": "variant", "विद्बान.भारत": "variant"})
	if strings.Contains(s.log(), "[WARNING]") {
		t.Error("the example starts with a warning")
	}
	testenv.Program(t, "dig")
	runExamples(t, "README.md", s.dir, strings.NewReplacer("-p 1053", "-p "+s.port))
}

func TestTheExamplesOfTheCommand(t *testing.T) {
	runExamples(t, "docs/command.md", exampleDir(t), strings.NewReplacer())
}

func TestTheCorefilesOfTheManualStart(t *testing.T) {
	dir := files{
		"bharat.zone": zoneFile(bharat, registered), "names.csv": "किताब.भारत\n", "allow.txt": "# none\n",
		"hi.xml": testenv.Read(t, testenv.Shared(t, "lgr/hi.xml")), "und-Deva.xml": testenv.Read(t, testenv.Shared(t, "lgr/und-Deva.xml")),
	}.write(t)
	// Each block is moved to loopback, as are the addresses in it.
	blockStart := regexp.MustCompile(`(?m)^(\S+) \{$`)
	unused, _ := freeAddress()
	loopback := strings.NewReplacer("192.0.2.53", unused, "prometheus", "prometheus {metrics}", "    ready", "ready {ready}")
	for _, page := range []string{"plugin/README.md", "docs/rollout.md", "docs/rulesets.md"} {
		for _, corefile := range codeBlocks(t, page, "corefile") {
			t.Run(page, func(t *testing.T) {
				s := startCorefile(t, binary(t, "coredns"), blockStart.ReplaceAllString(loopback.Replace(corefile), "$1:{port} {\nbind 127.0.0.1"), dir)
				s.ask(invalid)
				s.awaitLog("rule=sign", 1)
			})
		}
	}
}
