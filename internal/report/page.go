package report

import (
	"bufio"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io"
	"path"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/explain"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/version"
)

//go:embed page/*.html
var templates embed.FS

//go:embed page/style.css
var style string

// writePage fills the frame that both pages share with the named template.
func writePage[Page *auditPage | *replayPage](w io.Writer, file string, page Page) error {
	styleHash := sha256.Sum256([]byte(style))
	t, err := template.New("frame.html").Funcs(template.FuncMap{
		"style":     func() template.CSS { return template.CSS(style) },
		"styleHash": func() string { return base64.StdEncoding.EncodeToString(styleHash[:]) },
		"version":   version.String,
		"visible":   dnsname.Visible,
		"sentence":  explain.Sentence,
		"ruleTitle": ruleTitle,
		"name":      plainName,
		"number":    number,
		"count":     count,
		"share":     share,
	}).ParseFS(templates, "page/frame.html", "page/parts.html", path.Join("page", file))
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	if err := t.Execute(out, page); err != nil {
		return err
	}
	return out.Flush()
}

// A heading is what a page says of its run.
type heading struct {
	Files selection[string]
	Zones selection[Zone]
	Time  string

	UnknownZones selection[string]
}

func newHeading(run Run) heading {
	const limit = 12
	h := heading{Files: firstOf(run.Files, limit), Zones: firstOf(run.Zones, limit), UnknownZones: firstOf(run.UnknownZones, limit)}
	if !run.Time.IsZero() {
		h.Time = run.Time.UTC().Format("2 January 2006, 15:04 UTC")
	}
	return h
}
