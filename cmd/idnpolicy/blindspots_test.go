package main

import (
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestACleanResultSaysWhatItDidNotCover(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"names": "किताब.भारत\nिक.भारत\n", "valid-names": "किताब.भारत\n", "empty": "",
		"Lists":     "xn--h2brj9c xn--fpcrj9c3d {\nidnpolicy {\nregistered valid-names\nallow_file empty\n}\n}\n",
		"NoSource":  "xn--h2brj9c {\nidnpolicy {\nregistered valid-names\n}\n}\nxn--fpcrj9c3d {\nidnpolicy\n}\n",
		"valid.log": "किताब.भारत A\n", "invalid.log": "िक.भारत A\n", "outside.log": "a.example A\n", "deep.log": "िक.किताब.भारत A\nिक.पता.भारत A\n",
		"telugu.log": "లక్ష్మ్య.భారత్ A\n", "valid-telugu.log": "కల.భారత్ A\n",
	} {
		testenv.Write(t, name, content)
	}
	const unknown, harmless = "no registered names are known for భారత్ (xn--fpcrj9c3d), so", "takes no site down"
	for _, c := range []struct{ args, text, page, absent string }{
		{"replay --registered names telugu.log", "It is not known", "cannot tell them from junk", harmless},
		{"replay --conf Lists telugu.log", unknown, "cannot tell them from junk", harmless},
		{"replay --conf Lists valid-telugu.log", unknown, "cannot tell them from junk", "No registered name would"},
		{"replay --registered names invalid.log telugu.log", unknown, "<b>1</b> Registered names denied", harmless},
		{"replay --registered valid-names invalid.log", "No registered name would have been denied.", harmless, "known"},
		{"replay --registered names outside.log", "so none was judged", "so none was judged", "No registered name would"},
		{"replay --registered names valid.log empty", "in what could be read", `to their end: <bdi class="code">empty<`, "denied.\n"},
		{"replay --registered names --labels all deep.log", "Queries for them: 1", "1 query for names beneath registered names", harmless},
		{"audit --conf NoSource", "found for భారత్", "Not examined:", "none look alike"},
		{"audit --conf Lists", "found for భారత్", "1 zone was not examined", "none look alike"},
		{"audit --zone भारत --zone భారత్ names", "found for భారత్", "Not examined:", "found for भारत"},
		{"audit valid-names", "1 name", "none look alike", "Not examined"},
	} {
		got := command("", strings.Fields(c.args+" --html page")...)
		text, page := got.stdout+got.stderr, testenv.Read(t, "page")
		if !strings.Contains(text, c.text) || !strings.Contains(page, c.page) || strings.Contains(text+page, c.absent) {
			t.Errorf("%s: got %+v, want %q, and %q in the page, without %q", c.args, got, c.text, c.page, c.absent)
		}
	}
	if got := command("", "replay", "--conf", "Lists", "--html", "empty", "valid.log"); !strings.Contains(got.stderr, "is also an input") {
		t.Errorf("the page may replace the Corefile's allow file: %+v", got)
	}
}
