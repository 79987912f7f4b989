package main

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/audit"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const (
	twoInvalidNames = "क़लम.भारत\nपता.भारत\nमाँ.भारत\n"
	allowsQalam     = "xn--11b4cl3b.xn--h2brj9c  # क़लम.भारत: nukta\n"
	allowsMaa       = "xn--h1b3g0b.xn--h2brj9c  # माँ.भारत: repertoire\n"
)

func TestTheAllowFileIsOnlyAddedTo(t *testing.T) {
	names := file(t, twoInvalidNames)
	for _, c := range []struct{ name, old, added string }{
		{"empty", "", audit.AllowFileHeader + allowsQalam + allowsMaa},
		{"kept by hand", "# Ask Asha first, please.\n\n  ख़बर.भारत\t# ticket 7\n", allowsQalam + allowsMaa},
		{"no last line end", "ख़बर.भारत", "\n" + allowsQalam + allowsMaa},
		{"ends in a comment", "# none yet", "\n" + allowsQalam + allowsMaa},
		{"Windows", "\uFEFFDomain\r\nक़लम.भारत", "\r\n" + strings.ReplaceAll(allowsMaa, "\n", "\r\n")},
		{"a bare label", "माँ\n", allowsQalam},
		{"a name beneath", "www.माँ.भारत\n", allowsQalam},
		{"another zone", "माँ.భారత్\n", allowsQalam + allowsMaa},
		{"nothing missing", "माँ.भारत\nक़लम.भारत", ""},
	} {
		for _, alsoRead := range []bool{false, true} {
			allow := file(t, c.old)
			args := []string{"audit", names, "--write-allow-file", allow}
			if alsoRead {
				args = append(args, "--allow-file", allow)
			}
			for range 2 {
				if got := command("", args...); got.status == exitTrouble || testenv.Read(t, allow) != c.old+c.added {
					t.Errorf("%s: got %+v and %q", c.name, got, testenv.Read(t, allow))
				}
			}
			if got := command("", "audit", names, "--allow-file", allow); got.status != exitFine {
				t.Errorf("%s: afterwards got %+v", c.name, got)
			}
		}
	}
}

func gzipped(t *testing.T, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(text)); err != nil || w.Close() != nil {
		t.Fatal("cannot compress")
	}
	return packed.String()
}

func TestAnAllowFileThatCannotBeAddedToIsLeftAlone(t *testing.T) {
	utf16 := func(bom unicode.BOMPolicy, text string) string {
		encoded, _ := unicode.UTF16(unicode.LittleEndian, bom).NewEncoder().String(text)
		return encoded
	}
	for old, want := range map[string]string{
		utf16(unicode.UseBOM, "ख़बर.भारत\r\n"):    "not in UTF-8",
		utf16(unicode.IgnoreBOM, "ख़बर.भारत\r\n"): "not in UTF-8",
		gzipped(t, "ख़बर.भारत\n"):                 "compressed",
		"Domain,Reason\nख़बर.भारत,old\n":          "a table",
		"Domain;Reason\n": "a table",
		"$ORIGIN भारत.\nख़बर NS a.\n": "a zone file",
		"डोमेन\n":                     "would change how",
		"ख़बर..भारत\n":                ":1: ",
	} {
		allow := file(t, old)
		got := command(twoInvalidNames, "audit", "-", "--write-allow-file", allow)
		if got.status != exitTrouble || !strings.Contains(got.stderr, want) || testenv.Read(t, allow) != old {
			t.Errorf("%q: got %+v and %q", old, got, testenv.Read(t, allow))
		}
	}
}

func TestAddingToTheAllowFileKeepsItsLinks(t *testing.T) {
	allow, link := file(t, "माँ.भारत\n"), filepath.Join(t.TempDir(), "link")
	if err := os.Link(allow, link); err != nil {
		t.Fatal(err)
	}
	got := command(twoInvalidNames, "audit", "-", "--write-allow-file", link)
	if testenv.Read(t, allow) != "माँ.भारत\n"+allowsQalam || !strings.Contains(got.stderr, "added 1 name to "+link) {
		t.Errorf("got %+v and %q", got, testenv.Read(t, allow))
	}
}

func TestTheWrittenAllowFileExemptsEveryInvalidName(t *testing.T) {
	names := file(t, "िक.भारत\nमाँ\nकु'न.भारत\nxn--23b.भारत\nक\u200c.भारत\n\\224\\164\\149.भारत\nxn--a\\,\\#\\.\\ b.भारत\n"+strings.Repeat("क", 60)+"\n")
	for _, allow := range []string{filepath.Join(t.TempDir(), "new"), file(t, "ख़बर.भारत\n")} {
		if got := command("", "audit", "--write-allow-file", allow, names); !strings.HasPrefix(got.stdout, "8 names: 8 invalid") {
			t.Fatalf("got %+v", got)
		}
		if got := command("", "audit", "--allow-file", allow, names); got.status != exitFine || got.stderr != "" {
			t.Errorf("got %+v with\n%s", got, testenv.Read(t, allow))
		}
	}
}

func TestOnlyAnAllowFileMayHoldJustAComment(t *testing.T) {
	for _, c := range []struct {
		flag, content string
		warns         bool
	}{{"--allow-file", "# none\n", false}, {"--allow-file", "# none", false}, {"--allow-file", "", true}, {"--registered", "# none\n", true}} {
		got := command("", "check", "क", c.flag, file(t, c.content))
		if got.status != exitFine || strings.Contains(got.stderr, "has no names") != c.warns {
			t.Errorf("%s with %q: got %+v", c.flag, c.content, got)
		}
	}
}
