package plugin

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/coredns/caddy"
	"github.com/coredns/coredns/core/dnsserver"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

const (
	defaultReload  = 30 * time.Second
	minReload      = time.Millisecond
	defaultLogRate = 100
	maxLogRate     = 1_000_000
)

// A directive is one idnpolicy directive, as the Corefile gives it.
type directive struct {
	zoneNames []string
	// implied is set if the zones were not named, but stand for the root.
	implied bool

	builtIn                            []*idnpolicy.Policy
	rulesets, registered, allowedFiles fileSetting
	allowed                            []lists.Entry
	onInvalid, onVariant               action
	allLabels, checkASCII              bool
	reload                             time.Duration
	violations                         *violationLog
}

// A fileSetting is the files of a setting, and the Corefile line of the first.
type fileSetting struct {
	paths []string
	place lists.Place
}

// A setting parses the arguments of one line of the directive's block.
type setting struct {
	syntax string
	// list is set if it takes several arguments, and may be repeated for more.
	list  bool
	parse func(p *parser, arg string) error
}

var settings = map[string]setting{
	"policy":     {"telugu|dogri...", true, (*parser).policy},
	"lgr":        {"FILE...", true, func(p *parser, arg string) error { return p.file(&p.rulesets, arg) }},
	"registered": {"FILE...", true, func(p *parser, arg string) error { return p.file(&p.registered, arg) }},
	"allow":      {"NAME...", true, (*parser).allow},
	"allow_file": {"FILE...", true, func(p *parser, arg string) error { return p.file(&p.allowedFiles, arg) }},
	"on_invalid": {actionSyntax, false, func(p *parser, arg string) error { return parseAction(&p.onInvalid, arg) }},
	"on_variant": {actionSyntax, false, func(p *parser, arg string) error { return parseAction(&p.onVariant, arg) }},
	"labels":     {"registered|all", false, func(p *parser, arg string) error { return either(&p.allLabels, arg, "registered", "all") }},
	"ascii":      {"pass|check", false, func(p *parser, arg string) error { return either(&p.checkASCII, arg, "pass", "check") }},
	"reload":     {"DURATION", false, (*parser).reloadInterval},
	"log_rate":   {"LINES_PER_SECOND", false, (*parser).logRate},
}

// A parser fills in one directive.
type parser struct {
	*directive
	c    *caddy.Controller
	seen map[string]bool
}

func parse(c *caddy.Controller) ([]*directive, error) {
	var directives []*directive
	var taken []string
	for c.Next() {
		p := parser{c: c, seen: map[string]bool{}, directive: &directive{
			onInvalid: refuse, onVariant: refuse, reload: defaultReload, violations: newViolationLog(defaultLogRate),
		}}
		if err := p.parse(taken); err != nil {
			return nil, c.Err(dnsname.Visible(err.Error()))
		}
		directives = append(directives, p.directive)
		taken = append(taken, p.zoneNames...)
	}
	return directives, nil
}

func (p *parser) parse(takenZones []string) error {
	if p.c.Val() != pluginName {
		return fmt.Errorf("unexpected %q; settings go between a { that ends the %s line and a } on a line of its own", p.c.Val(), pluginName)
	}
	if err := p.zones(p.c.RemainingArgs(), takenZones); err != nil {
		return err
	}
	for p.c.NextBlock() {
		if err := p.line(p.c.Val(), p.c.RemainingArgs()); err != nil {
			return err
		}
		// RemainingArgs stops at a {, which NextBlock would take as more of our block.
		if p.c.NextArg() {
			return errors.New("this setting takes no block; remove the {")
		}
	}
	return nil
}

func (p *parser) line(name string, args []string) error {
	s, known := settings[name]
	switch {
	case !known:
		return fmt.Errorf("unknown setting %q; use one of %s", name, strings.Join(slices.Sorted(maps.Keys(settings)), ", "))
	case slices.Contains(args, "}"):
		return errors.New("put the closing } on a line of its own")
	case len(args) == 0 || len(args) > 1 && !s.list:
		return fmt.Errorf("wrong number of arguments; write %s %s", name, s.syntax)
	case p.seen[name] && !s.list:
		return fmt.Errorf("%s is given twice; keep one", name)
	}
	p.seen[name] = true
	for _, arg := range args {
		if err := s.parse(p, arg); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (p *parser) policy(name string) error {
	policy, err := judge.BuiltIn(name)
	if err == nil && !slices.Contains(p.builtIn, policy) {
		p.builtIn = append(p.builtIn, policy)
	}
	return err
}

func (p *parser) file(setting *fileSetting, path string) error {
	if root := dnsserver.GetConfig(p.c).Root; !filepath.IsAbs(path) {
		path = filepath.Join(root, path)
	}
	if _, err := os.Stat(path); err != nil {
		return fmt.Errorf("cannot read %s: %w; create it or correct the path (a relative one follows root)", path, errors.Unwrap(err))
	}
	if len(setting.paths) == 0 {
		setting.place = lists.Place{File: p.c.File(), Line: p.c.Line()}
	}
	setting.paths = append(setting.paths, path)
	return nil
}

func (p *parser) allow(name string) error {
	entry, err := lists.ParseName(name)
	if err != nil {
		return err
	}
	if !entry.Bare && judge.Governing(p.zoneNames, entry.Name) < 0 {
		return fmt.Errorf("%s is under none of this directive's zones; give a label, or a name with its zone", name)
	}
	p.allowed = append(p.allowed, entry)
	return nil
}

const actionSyntax = "refuse|nxdomain|log"

func parseAction(into *action, word string) error {
	if *into = action(word); *into != refuse && *into != nxdomain && *into != logOnly {
		return fmt.Errorf("unknown action %q; use refuse, nxdomain or log", word)
	}
	return nil
}

func either(into *bool, word, off, on string) error {
	if *into = word == on; word != off && word != on {
		return fmt.Errorf("unknown value %q; use %s or %s", word, off, on)
	}
	return nil
}

func (p *parser) reloadInterval(text string) (err error) {
	if p.reload, err = time.ParseDuration(text); err != nil || p.reload != 0 && p.reload < minReload {
		return fmt.Errorf("%q is not an interval of %s or more; write it like 30s or 5m, or 0 for never", text, minReload)
	}
	return nil
}

func (p *parser) logRate(text string) error {
	rate, err := strconv.Atoi(text)
	if err != nil || rate < 0 || rate > maxLogRate {
		return fmt.Errorf("%q is not a number of lines a second; give a whole number up to %d, or 0 for none", text, maxLogRate)
	}
	p.violations = newViolationLog(rate)
	return nil
}
