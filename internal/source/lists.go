package source

import (
	"context"
	"fmt"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/watch"
)

// Lists is the Source of the registered setting.
type Lists struct {
	zones, paths []string
	reader       lists.Reader
	files        *watch.Files
}

// NewLists reads the paths as reader does, but opens them through files.
func NewLists(zones, paths []string, reader lists.Reader, files *watch.Files) *Lists {
	return &Lists{zones: zones, paths: paths, reader: reader, files: files}
}

// Zones implements Source.
func (l *Lists) Zones() []string { return l.zones }

// Fetch implements Source. If any file has changed, it reads them all.
func (l *Lists) Fetch(ctx context.Context, all bool, into Receiver) (Update, error) {
	if !all && !l.files.Changed() && !l.files.Failed() {
		return Update{}, nil
	}
	update := Update{Whole: true}
	into.Begin()
	err := l.files.Read(ctx, func(open textfile.Opener) error {
		reader := l.reader
		reader.Open = open
		reader.Note = func(place textfile.Place, note string) {
			update.Warnings = append(update.Warnings, fmt.Sprintf("%s: %s", place, note))
		}
		for _, path := range l.paths {
			if err := reader.Read(path, into.Add); err != nil {
				return err
			}
		}
		return nil
	})
	return update, err
}
