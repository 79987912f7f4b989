package audit

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// AllowFileHeader is the first line of a new allow file.
const AllowFileHeader = "# Registered names that break the policy, for idnpolicy's allow_file.\n"

// An allowFile is a list that people keep by hand, so it is only ever added to.
type allowFile struct {
	path    string
	content []byte
}

// AddToAllowFile appends the names that the file does not exempt yet, and returns
// their number. It creates the file if there is none.
func AddToAllowFile(path string, names iter.Seq[load.InvalidName]) (added int, err error) {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return countOf(names), textfile.Replace(path, func(w io.Writer) error { return writeAllowed(w, AllowFileHeader, names, "\n") })
	} else if err != nil {
		return 0, err
	}
	f := allowFile{path, content}
	missing, err := f.missing(names)
	if err != nil {
		return 0, err
	}
	if added = countOf(missing); added == 0 {
		return 0, nil
	}
	if err := f.checkForm(missing); err != nil {
		return 0, fmt.Errorf("cannot add to %s: %w. It was not changed. Write the names to a new file, and give both files to allow_file", path, err)
	}
	return added, f.append(missing)
}

func countOf(names iter.Seq[load.InvalidName]) (n int) {
	for range names {
		n++
	}
	return n
}

func writeAllowed(w io.Writer, start string, names iter.Seq[load.InvalidName], lineEnd string) error {
	out := bufio.NewWriterSize(w, 1<<20) // so that a watching server seldom sees half a line
	fmt.Fprint(out, start)
	for n := range names {
		fmt.Fprintf(out, "%s  # %s: %s%s", lists.Spell(n.Name()), dnsname.Visible(dnsname.Unicode(n.Name())), n.Violation().Rule, lineEnd)
	}
	return out.Flush()
}

// reader reads the file as it would be with an addition.
func (f allowFile) reader(addition []byte) lists.Reader {
	return lists.Reader{Open: func(path string) (io.ReadCloser, error) {
		if path != f.path {
			return textfile.Open(path)
		}
		return io.NopCloser(io.MultiReader(bytes.NewReader(f.content), bytes.NewReader(addition))), nil
	}}
}

func (f allowFile) missing(names iter.Seq[load.InvalidName]) (iter.Seq[load.InvalidName], error) {
	allow, err := judge.LoadAllowlist(nil, []string{f.path}, nil, f.reader(nil), nil)
	if err != nil {
		return nil, err
	}
	return func(yield func(load.InvalidName) bool) {
		for n := range names {
			zone := *n.Zone.Zone
			zone.Allow = allow
			if !zone.Judge(n.Name()).Allowed && !yield(n) {
				return
			}
		}
	}, nil
}

// checkForm makes sure that the file is a plain list, which the names would extend.
func (f allowFile) checkForm(names iter.Seq[load.InvalidName]) error {
	switch {
	case textfile.IsPacked(f.content):
		return errors.New("it is compressed")
	case !utf8.Valid(f.content) || bytes.IndexByte(f.content, 0) >= 0:
		return errors.New("it is not in UTF-8")
	case f.reader(nil).ReadZone(f.path, func(*zonefile.Record) error { return nil }) == nil:
		return errors.New("it is a zone file")
	}
	lines := textfile.NewLines(bytes.NewReader(f.content), f.path)
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		if text, _, _ := strings.Cut(line.Text, "#"); strings.ContainsAny(dnsname.Trim(text), "\t,;|") {
			return fmt.Errorf("it is a table, with several cells in line %d", line.Number)
		}
	}

	// A list's form is told from its first lines, so new lines can change how the
	// old ones are read. Lines far down cannot.
	const enoughLines = 1000
	var first []load.InvalidName
	for n := range names {
		if first = append(first, n); len(first) == enoughLines {
			break
		}
	}
	var addition bytes.Buffer
	if err := f.writeAddition(&addition, slices.Values(first)); err != nil {
		return err
	}
	before, errBefore := f.names(nil)
	after, errAfter := f.names(addition.Bytes())
	for _, n := range first {
		before = append(before, n.Name())
	}
	if errBefore != nil || errAfter != nil || !slices.Equal(before, after) {
		return errors.New("the new lines would change how its own lines are read")
	}
	return nil
}

func (f allowFile) names(addition []byte) (names []string, err error) {
	err = f.reader(addition).Read(f.path, func(e lists.Entry) error {
		names = append(names, e.Name)
		return nil
	})
	return names, err
}

// writeAddition follows the file's own line ends, and ends its last line first.
func (f allowFile) writeAddition(w io.Writer, names iter.Seq[load.InvalidName]) error {
	start, lineEnd := "", "\n"
	if bytes.Contains(f.content, []byte("\r\n")) {
		lineEnd = "\r\n"
	}
	if len(f.content) == 0 {
		start = AllowFileHeader
	} else if last := f.content[len(f.content)-1]; last != '\n' && last != '\r' {
		start = lineEnd
	}
	return writeAllowed(w, start, names, lineEnd)
}

// append writes in place. A new file would lose the owner and the links of the old
// one, and the server might no longer be allowed to read it.
func (f allowFile) append(names iter.Seq[load.InvalidName]) error {
	file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	size := int64(len(f.content))
	if info, err := file.Stat(); err != nil || info.Size() != size {
		return cmp.Or(err, fmt.Errorf("%s has just been changed by another program; run the command again", f.path))
	}
	if err := cmp.Or(f.writeAddition(file, names), file.Sync()); err != nil {
		return errors.Join(err, file.Truncate(size))
	}
	return nil
}
