package report

import (
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var pictures = flag.String("pictures", "", "save a picture of each page in this directory")

const phone, desktop = 360, 1100

// reshaped lists the names that are wider or narrower with their mark than as plain text.
const reshaped = `[...document.querySelectorAll(".large .name:has(mark)")].filter(name => {
	const widths = [true, false].map(marked => {
		const copy = name.cloneNode(true);
		if (!marked) copy.querySelectorAll("mark").forEach(mark => mark.replaceWith(...mark.childNodes));
		copy.normalize();
		copy.style.cssText = "position: fixed; white-space: nowrap";
		name.after(copy);
		const width = copy.getBoundingClientRect().width;
		copy.remove();
		return width;
	});
	return Math.abs(widths[0] - widths[1]) > 0.1;
}).map(name => name.textContent)`

func TestInChromium(t *testing.T) {
	testenv.Installed(t, "/usr/share/fonts/truetype/noto/NotoSansTelugu-Regular.ttf", "fonts-noto-core")
	b := startBrowser(t)
	audit := render(t, WriteAudit, sampleAudit(t))
	for name, page := range map[string]string{
		"audit": audit, "replay": render(t, WriteReplay, sampleReplay(t)),
		"urdu": render(t, WriteAudit, urduAudit(t)), "tamil": render(t, WriteAudit, tamilAudit(t)),
		"awkward-audit": render(t, WriteAudit, awkwardAudit(t)), "awkward-replay": render(t, WriteReplay, awkwardReplay(t)),
	} {
		t.Run(name, func(t *testing.T) {
			b.open(t, page)
			for _, width := range []int{phone, desktop} {
				b.resize(t, width)
				if got := evaluate[int](t, b, "document.documentElement.scrollWidth"); got > width {
					t.Errorf("the page is %d pixels wide in a window of %d", got, width)
				}
				savePicture(t, b, name, width)
			}
			if len(b.requests)+len(b.complaints) > 0 {
				t.Errorf("the page asked for %q, and the console says %q", b.requests, b.complaints)
			}
			for fault, script := range map[string]string{
				"elements made of a user's text": `[...document.querySelectorAll("script, img")].map(e => e.outerHTML)`,
				"links that lead nowhere":        `[...document.links].filter(a => !document.getElementById(a.hash.slice(1))).map(a => a.href)`,
				"names that a mark reshapes":     reshaped,
				"marks that cannot be seen":      `[...document.querySelectorAll(".large mark")].filter(m => m.offsetWidth == 0).map(m => m.textContent)`,
			} {
				if got := evaluate[[]string](t, b, script); len(got) > 0 {
					t.Errorf("%s: %q", fault, got)
				}
			}
		})
	}

	// Each check above must be able to fail, so the rest spoil a page on purpose.
	var hits atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { hits.Add(1) }))
	defer server.Close()
	spoiled := strings.Replace(audit, "<header>", `<header><img src="`+server.URL+`/a"><script>console.error("spoiled")</script>`, 1)
	complains := func(text string) bool {
		return slices.ContainsFunc(b.complaints, func(c string) bool { return strings.Contains(c, text) })
	}
	t.Run("the security policy stops a request", func(t *testing.T) {
		if b.open(t, spoiled); hits.Load() != 0 || !complains("Content Security Policy") {
			t.Errorf("got %d requests, and the console says %q", hits.Load(), b.complaints)
		}
	})
	t.Run("a request and an error are noticed", func(t *testing.T) {
		b.open(t, strings.Replace(spoiled, "Content-Security-Policy", "none", 1))
		if !slices.Equal(b.requests, []string{server.URL + "/a"}) || !complains("spoiled") {
			t.Errorf("the page asked for %q, and the console says %q", b.requests, b.complaints)
		}
	})
	t.Run("a mark that breaks a shape is noticed", func(t *testing.T) {
		b.open(t, strings.ReplaceAll(audit, "<mark>त्ता</mark>", `<mark>त्</mark><bdi>ता</bdi>`))
		if got := evaluate[[]string](t, b, strings.Replace(reshaped, `All("mark")`, `All("mark, bdi")`, 1)); len(got) != 1 {
			t.Errorf("got %q", got)
		}
	})
}

func savePicture(t *testing.T, b *browser, name string, width int) {
	if *pictures == "" {
		return
	}
	height := evaluate[int](t, b, "document.documentElement.scrollHeight")
	picture := call[struct{ Data []byte }](t, b, "Page.captureScreenshot",
		fmt.Sprintf(`{"captureBeyondViewport":true,"clip":{"x":0,"y":0,"width":%d,"height":%d,"scale":1}}`, width, height))
	testenv.Write(t, filepath.Join(*pictures, fmt.Sprintf("%s-%d.png", name, width)), string(picture.Data))
}
