//go:build unix

package test

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var (
	fencedBlock = regexp.MustCompile("(?s)```.*?```")
	linkTarget  = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	runbook     = regexp.MustCompile(`runbook: "([^"#]+)#([^"]+)"`)
	notInAnchor = regexp.MustCompile(`[^\pL\pM\pN_ -]`)
)

func prose(t *testing.T, page string) string {
	t.Helper()
	return fencedBlock.ReplaceAllString(readProjectFile(t, page), "")
}

// anchors returns the anchors that GitHub makes from a page's headings.
func anchors(t *testing.T, page string) []string {
	t.Helper()
	var all []string
	for _, match := range heading.FindAllStringSubmatch(prose(t, page), -1) {
		all = append(all, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return all
}

func TestEveryAlertLeadsToAHeading(t *testing.T) {
	alerts := strings.Split(readProjectFile(t, "example/alerts.yml"), "- alert: ")[1:]
	if len(alerts) == 0 {
		t.Fatal("found no alert")
	}
	for _, alert := range alerts {
		name, _, _ := strings.Cut(alert, "\n")
		if match := runbook.FindStringSubmatch(alert); match == nil {
			t.Errorf("%s has no runbook with a page and an anchor", name)
		} else if !slices.Contains(anchors(t, match[1]), match[2]) {
			t.Errorf("the runbook of %s is %s#%s, but that page has no such heading", name, match[1], match[2])
		}
	}
}

func TestTheLinksOfTheManual(t *testing.T) {
	inReadme := map[string]bool{"README.md": true}
	for _, page := range pages(t) {
		for _, match := range linkTarget.FindAllStringSubmatch(prose(t, page), -1) {
			link := match[1]
			if strings.Contains(link, "://") {
				continue
			}
			file, anchor, hasAnchor := strings.Cut(link, "#")
			target := page
			if file != "" {
				target = path.Join(path.Dir(page), file)
			}
			inReadme[target] = inReadme[target] || page == "README.md"
			if _, err := os.Stat(filepath.Join(testenv.Root(), target)); err != nil {
				t.Errorf("%s links to %s: %v", page, link, err)
			} else if hasAnchor && !slices.Contains(anchors(t, target), anchor) {
				t.Errorf("%s links to %s, but %s has no such heading", page, link, target)
			}
		}
	}
	for _, page := range pages(t) {
		if path.Dir(page) == "docs" && !inReadme[page] {
			t.Errorf("README.md does not link to %s", page)
		}
	}
}
