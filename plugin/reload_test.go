package plugin

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var (
	blocksKitab = map[string]string{"कित्ताब.भारत": "variant", "पत्ता.भारत": "pass"}
	blocksPata  = map[string]string{"कित्ताब.भारत": "pass", "पत्ता.भारत": "variant"}
)

func TestEveryWayToReplaceAFileIsNoticed(t *testing.T) {
	const next = "पता.भारत\n"
	for name, replace := range map[string]func(t *testing.T, link, target string){
		"in place": func(t *testing.T, _, target string) { testenv.Write(t, target, next+"\n") },
		"rename":   func(t *testing.T, _, target string) { testenv.Replace(t, target, next) },
		"symlink swap": func(t *testing.T, link, _ string) {
			must(t, os.Symlink(list(t, next), link+".new"))
			must(t, os.Rename(link+".new", link))
		},
	} {
		t.Run(name, func(t *testing.T) {
			target, link := list(t, "किताब.भारत\n\n"), filepath.Join(t.TempDir(), "link")
			must(t, os.Symlink(target, link))
			h := newHandler(t, "idnpolicy भारत {\nregistered "+link+"\nreload 1ms\n}", answerAll)
			first := h.zones[0].Snapshot()
			if h.reload(); h.zones[0].Snapshot() != first {
				t.Error("an unchanged file was loaded again")
			}
			replace(t, link, target)
			h.reload()
			expect(t, h, blocksPata)
		})
	}
}

func TestAFailedReloadKeepsTheLastGoodData(t *testing.T) {
	for cause, content := range map[string]string{
		"no such file": "-", "is empty": "", "is empty,": "\uFEFF\r\n", "stops in mid-line": "पता.भा", "list:2: \"???\"": "पता\n???\n",
	} {
		t.Run(cause, func(t *testing.T) {
			path := testenv.Write(t, filepath.Join(t.TempDir(), "list"), "किताब.भारत\n")
			directive := "idnpolicy भारत {\nregistered \"" + path + "\"\nreload 1ms\n}"
			h := newHandler(t, directive, answerAll)
			if testenv.Write(t, path, content); content == "-" {
				must(t, os.Remove(path))
			}
			h.reload()
			h.reload()
			if got := logged.take(); strings.Count(got, "[ERROR]") != 1 || !strings.Contains(got, cause) || h.failures() != 2 {
				t.Errorf("after two attempts, %d failures and the log:\n%s", h.failures(), got)
			}
			expect(t, h, blocksKitab)
			if _, err := prepare(h.process, directive); err == nil {
				t.Error("a reload of the Corefile took the file")
			}

			testenv.Write(t, path, "पता.भारत\n")
			h.reload()
			expect(t, h, blocksPata)
		})
	}
}

func TestAFileMayStartEmptyOrBeEmptiedOnPurpose(t *testing.T) {
	path := list(t, "")
	h := newHandler(t, "idnpolicy भारत {\nregistered "+path+"\nreload 1ms\n}", answerAll)
	for _, step := range [][2]string{{"किताब\n", "variant"}, {"# none\n", "pass"}, {"# now\nकिताब", "variant"}} {
		testenv.Replace(t, path, step[0])
		h.reload()
		expect(t, h, map[string]string{"कित्ताब.भारत": step[1]})
	}
}

func TestSettingsReloadApartFromTheRegistry(t *testing.T) {
	ruleset := func(last string) string {
		return `<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><data><range first-cp="0958" last-cp="0959"/><char cp="` + last + `"/></data></lgr>`
	}
	names, allowed, rules := list(t, "किताब\nमाँ\n"), list(t, "# none\n"), list(t, ruleset("0933"))
	h := newHandler(t, "idnpolicy भारत {\nregistered "+names+"\nallow_file "+allowed+"\npolicy dogri\nlgr "+rules+"\nreload 1ms\n}", answerAll)
	expect(t, h, map[string]string{"माँ.भारत": "repertoire", "ळ.भारत": "pass", "ऴ.भारत": "repertoire"})
	expectLog(t, "invalid, and not on the allow list: 1: माँ.भारत (xn--h1b3g0b.xn--h2brj9c) at "+names+":2 [repertoire:")

	// An exemption must not wait for a broken list to be mended.
	testenv.Replace(t, names, "???\n")
	testenv.Replace(t, allowed, "माँ\n")
	testenv.Replace(t, rules, ruleset("0934"))
	h.reload()
	expect(t, h, map[string]string{"माँ.भारत": "pass", "कित्ताब.भारत": "variant"})

	testenv.Replace(t, names, "किताब\nमाँ\nपता\nपत्ता\nक.in\n")
	h.reload()
	expect(t, h, map[string]string{"ळ.भारत": "repertoire", "ऴ.भारत": "pass", "पत्ता.भारत": "pass"})
	if got := h.zones[0].Snapshot(); got.Invalid != 0 || got.Collisions != 1 {
		t.Errorf("got %+v", got)
	}
	expectLog(t, "outside the zones, skipped: 1: क.in", names+":3 with पत्ता.भारत")
}

func TestIncludedFilesAreWatched(t *testing.T) {
	included := list(t, "किताब NS a.\n")
	h := newHandler(t, "idnpolicy भारत {\nregistered "+list(t, "$INCLUDE "+included+"\n")+"\nreload 1ms\n}", answerAll)
	expect(t, h, blocksKitab)
	testenv.Replace(t, included, "पता NS a.\n")
	h.reload()
	expect(t, h, blocksPata)
}
