package zonefile

import (
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

func TestALineEndInQuotesMayBeEscaped(t *testing.T) {
	s := fieldScanner{lines: textfile.NewLines(strings.NewReader("a TXT \"x\\\ny\\\\\nz\\\n\" w\n"), "list")}
	ok, err := s.next()
	if got, want := strings.Join(s.fields, "|"), `a|TXT|"x\010y\\\010z\010"|w`; !ok || got != want {
		t.Errorf("got %s and %v, want %s", got, err, want)
	}
}
