package bench

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// BenchmarkRegistrations measures the reader of seniority files alone, without what
// is built from the names.
func BenchmarkRegistrations(b *testing.B) {
	var t table
	t.part(b, "deposit", depositMemory)
	t.part(b, "table", registrationTableCPU)
	t.print(b)
}

func readerOf(text io.Reader) lists.Reader {
	return lists.Reader{Open: func(string) (io.ReadCloser, error) { return io.NopCloser(text), nil }}
}

// depositMemory reads a deposit, and one with 20 times its domains and contacts. It
// takes the live heap at 20 points of each.
func depositMemory(b *testing.B, t *table) {
	const (
		start = `<deposit type="FULL" xmlns="urn:ietf:params:xml:ns:rde-1.0" xmlns:d="urn:ietf:params:xml:ns:rdeDomain-1.0">` +
			`<watermark>2026-12-20T00:00:00Z</watermark><contents>`
		objects = `<d:domain><d:name>name%d.xn--h2brj9c</d:name><d:roid>D%[1]d</d:roid><d:status s="ok"/><d:registrant>C%[1]d</d:registrant>` +
			`<d:crDate>2020-01-02T09:00:00.0Z</d:crDate></d:domain>` +
			`<c%[1]d:contact xmlns:c%[1]d="urn:ietf:params:xml:ns:rdeContact-1.0"><c%[1]d:street>%s</c%[1]d:street></c%[1]d:contact>` + "\n"
	)
	street := strings.Repeat("a", 700)
	peak := func(domains int) (most float64) {
		contents := stream(b, domains, func(i int) string { return fmt.Sprintf(objects, i, street) })
		before, read := liveHeap(), 0
		reader := readerOf(io.MultiReader(strings.NewReader(start), contents, strings.NewReader("</contents></deposit>")))
		spent := rig.CPUSeconds(func() {
			_, err := reader.ReadRegistrations("deposit", nil, func(lists.Registration) error {
				if read++; read%(domains/20) == 0 {
					most = max(most, liveHeap()-before)
				}
				return nil
			})
			rig.Must(b, err)
		})
		t.note(fmt.Sprintf("A deposit of %d domains, %d MB", read, read*len(fmt.Sprintf(objects, read, street))/1e6),
			fmt.Sprintf("%.0f kB of live heap, %.1f s of CPU", most/1e3, spent))
		return most
	}
	few := peak(large / 20)
	t.atMost("Memory for 20 times the deposit", ratio{value: peak(large) / few}, 1.5)
}

func registrationTableCPU(b *testing.B, t *table) {
	labels := aLabels(testenv.Telugu.Words(small, 1))
	for _, layout := range []string{time.DateOnly, "02/01/2006", time.RFC3339, "2006-01-02 15:04:05-07"} {
		var rows strings.Builder
		rows.WriteString("Domain,Created,Registrant ID\n")
		for i, label := range labels {
			created := time.Date(2011, time.January, 20, 0, 37*i, 0, 0, time.UTC)
			fmt.Fprintf(&rows, "%s.xn--fpcrj9c3d,%s,C%07d-IN\n", label, created.Format(layout), i)
		}
		cpu := func(read func(lists.Reader) error) func() float64 {
			return ownCPUTime(func() { rig.Must(b, read(readerOf(strings.NewReader(rows.String())))) })
		}
		spent := alternate(10,
			cpu(func(r lists.Reader) error { return r.Read("table", func(lists.Entry) error { return nil }) }),
			cpu(func(r lists.Reader) error {
				_, err := r.ReadRegistrations("table", nil, func(lists.Registration) error { return nil })
				return err
			}))
		t.atMost("CPU for names, dates and holders, over names alone; dates like "+layout, spent[1].over(spent[0]), 1.5)
	}
}
