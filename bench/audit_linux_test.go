package bench

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// BenchmarkMemoryOfAudit tries the inputs that give audit the most to remember.
func BenchmarkMemoryOfAudit(b *testing.B) {
	labels, program := aLabels(testenv.Telugu.Words(large, 1)), rig.Binary(b, "idnpolicy")
	dated := func(i int) string {
		row := fmt.Sprintf("%s.xn--fpcrj9c3d,%d-03-09\n", labels[i], 2000+i%25)
		if i == 0 {
			return "Domain,Created\n" + row
		}
		return row
	}
	delegation := func(host func(i int) string) func(int) string {
		return func(i int) string {
			return fmt.Sprintf("%[1]s.xn--fpcrj9c3d. NS ns1.%[2]s.xn--fpcrj9c3d.\n%[1]s.xn--fpcrj9c3d. NS ns2.%[2]s.xn--fpcrj9c3d.\n", labels[i], host(i))
		}
	}
	next := func(i int) string { return labels[(i+1)%large] }
	everyTenthInvalid := func(i int) string {
		if i%10 == 0 {
			return "xn--11b7f"
		}
		return next(i)
	}
	for _, c := range []struct {
		name   string
		line   func(int) string
		policy string
	}{
		{"with dates", dated, "telugu"},
		{"with dates, all invalid", dated, "dogri"},
		{"in a zone file, with 100,000 dependents", delegation(everyTenthInvalid), "telugu"},
		{"in a zone file, all invalid", delegation(next), "dogri"},
	} {
		b.Run(c.name, func(b *testing.B) {
			allow := testenv.Write(b, filepath.Join(b.TempDir(), "allow"), "# Kept by hand\n")
			audit := exec.Command(program, "audit", "--policy", c.policy, "--html", allow+".html", "--write-allow-file", allow, "-")
			audit.Stdin = stream(b, large, c.line)
			out, status, megabytes := runMeasured(b, audit)
			if status != 1 {
				b.Fatalf("got status %d: %s", status, out)
			}
			var t table
			t.atMost("Peak memory of `audit --html --write-allow-file` on 1,000,000 names "+c.name+", in MB", ratio{value: megabytes}, 300)
			t.print(b)
		})
	}
}
