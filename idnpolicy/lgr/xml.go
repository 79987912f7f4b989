package lgr

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const namespace = "urn:ietf:params:xml:ns:lgr-1.0"

// ignoredNamespaces holds the namespaces whose attributes say nothing about labels. One
// with any other prefix is kept, for checkSchema to refuse.
var ignoredNamespaces = []string{"xmlns", "http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2001/XMLSchema-instance"}

const (
	maxSize     = 32 << 20
	maxDepth    = 64
	maxElements = 1_000_000
)

// An element is a node of the document. Its methods treat nil as an empty one.
type element struct {
	name     string
	line     int
	attrs    []attribute
	children []*element
	text     []byte
}

type attribute struct{ name, value string }

func lineErrorf(line int, format string, args ...any) error {
	return fmt.Errorf("%d: %w", line, fmt.Errorf(format, args...))
}

func (e *element) errorf(format string, args ...any) error {
	return lineErrorf(e.line, "<%s>: %w", e.name, fmt.Errorf(format, args...))
}

func (e *element) lookup(name string) (string, bool) {
	for _, a := range e.attrs {
		if a.name == name {
			return a.value, true
		}
	}
	return "", false
}

func (e *element) attr(name string) string {
	value, _ := e.lookup(name)
	return value
}

func (e *element) has(name string) bool {
	_, ok := e.lookup(name)
	return ok
}

func (e *element) elements() []*element {
	if e == nil {
		return nil
	}
	return e.children
}

func (e *element) child(name string) *element {
	for _, child := range e.elements() {
		if child.name == name {
			return child
		}
	}
	return nil
}

func (e *element) content() string {
	if e == nil {
		return ""
	}
	return string(bytes.TrimSpace(e.text))
}

func readDocument(r io.Reader) (*element, error) {
	raw, err := io.ReadAll(io.LimitReader(r, maxSize+1))
	if err != nil {
		return nil, lineErrorf(bytes.Count(raw, []byte("\n"))+1, "%w", err)
	}
	if len(raw) > maxSize {
		return nil, lineErrorf(bytes.Count(raw, []byte("\n"))+1, "over the limit of 32 MiB a ruleset")
	}
	text := bufio.NewReaderSize(transform.NewReader(bytes.NewReader(raw), unicode.BOMOverride(transform.Nop)), textTableSample)
	start, _ := text.Peek(textTableSample) // a shorter file is no error
	if err := refuseTextTable(start); err != nil {
		return nil, err
	}
	decoder := xml.NewDecoder(text)
	decoder.CharsetReader = func(charset string, text io.Reader) (io.Reader, error) {
		switch strings.ToLower(charset) {
		case "utf-16", "utf-16le", "utf-16be", "us-ascii", "utf8":
			return text, nil // the byte-order mark has already had its say
		}
		return nil, errors.New("not supported; save the ruleset as UTF-8")
	}

	tree := treeBuilder{open: []*element{{}}}
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return tree.root(line)
		}
		if err == nil && tree.isForeignScope(token) {
			err = decoder.Skip()
		} else if err == nil {
			err = tree.add(token, line)
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, lineErrorf(syntax.Line, "not well-formed XML in UTF-8: %s", syntax.Msg)
		}
		if err != nil {
			return nil, lineErrorf(line, "%w", err)
		}
	}
}

type treeBuilder struct {
	// open starts with a holder for the document's root.
	open     []*element
	elements int
}

// isForeignScope reports whether token starts a <scope> in another namespace, which
// may hold anything (section 4.3.4). Like any scope, it changes no verdict.
func (t *treeBuilder) isForeignScope(token xml.Token) bool {
	start, ok := token.(xml.StartElement)
	return ok && start.Name.Local == "scope" && start.Name.Space != namespace && t.open[len(t.open)-1].name == "meta"
}

func (t *treeBuilder) add(token xml.Token, line int) error {
	parent := t.open[len(t.open)-1]
	switch token := token.(type) {
	case xml.Directive:
		return errors.New("a DOCTYPE or an entity declaration is not allowed; remove it")
	case xml.CharData:
		if len(parent.text) > 0 || len(bytes.TrimSpace(token)) > 0 {
			parent.text = append(parent.text, token...)
		}
	case xml.EndElement:
		t.open = t.open[:len(t.open)-1]
	case xml.StartElement:
		if token.Name.Space != namespace {
			return fmt.Errorf("<%s> is not in RFC 7940's namespace; a ruleset starts with <lgr xmlns=%q>", token.Name.Local, namespace)
		}
		if len(t.open) > maxDepth {
			return errTooDeep
		}
		if t.elements++; t.elements > maxElements {
			return errors.New("over the limit of a million elements a ruleset")
		}
		e := &element{name: token.Name.Local, line: line}
		for _, a := range token.Attr {
			if a.Name != (xml.Name{Local: "xmlns"}) && !slices.Contains(ignoredNamespaces, a.Name.Space) {
				e.attrs = append(e.attrs, attribute{strings.TrimPrefix(a.Name.Space+":"+a.Name.Local, ":"), strings.TrimSpace(a.Value)})
			}
		}
		parent.children = append(parent.children, e)
		t.open = append(t.open, e)
	}
	return nil
}

var errTooDeep = errors.New("over the limit of 64 levels of nesting")

func (t *treeBuilder) root(lastLine int) (*element, error) {
	holder := t.open[0]
	switch {
	case len(holder.children) == 0:
		return nil, lineErrorf(1, "there is no <lgr> element; this is not an RFC 7940 ruleset")
	case len(holder.children) > 1:
		return nil, holder.children[1].errorf("comes after the end of the ruleset")
	case holder.content() != "":
		return nil, lineErrorf(lastLine, "there is text outside the <lgr> element")
	}
	return holder.children[0], nil
}
