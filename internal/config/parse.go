package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/coredns/caddy/caddyfile"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// A Block is what a directive needs to know of its server block.
type Block struct {
	// Zones holds the canonical zones of the block's keys.
	Zones []string
	// Root is the directory that relative paths follow.
	Root string
	// MissingFilesOK leaves a file that does not exist for whoever opens it to report.
	MissingFilesOK bool
}

func (b Block) resolve(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(b.Root, path)
}

// Parse reads all the idnpolicy directives of one server block.
func Parse(tokens *caddyfile.Dispenser, block Block) ([]*Settings, error) {
	var directives []*Settings
	var taken []string
	for tokens.Next() {
		p := parser{tokens: tokens, block: block, settings: Defaults()}
		if err := p.parse(taken); err != nil {
			return nil, tokens.Err(dnsname.Visible(err.Error()))
		}
		if err := p.settings.checkTogether(); err != nil {
			return nil, err
		}
		directives = append(directives, p.settings)
		taken = append(taken, p.settings.Zones...)
	}
	for _, s := range directives {
		for _, zone := range taken {
			if !slices.Contains(s.Zones, zone) {
				s.OtherZones = append(s.OtherZones, zone)
			}
		}
	}
	return directives, nil
}

// A parser fills in one directive.
type parser struct {
	tokens   *caddyfile.Dispenser
	block    Block
	settings *Settings
}

func (p *parser) parse(takenZones []string) (err error) {
	if p.tokens.Val() != Directive {
		return fmt.Errorf("unexpected %q; put { at the end of the %s line, then one setting on each line, and then } on a line of its own", p.tokens.Val(), Directive)
	}
	p.settings.Zones, p.settings.Implied, err = directiveZones(p.tokens.RemainingArgs(), p.block.Zones, takenZones)
	if err != nil {
		return err
	}
	for p.tokens.NextBlock() {
		if err := p.line(p.tokens.Val(), p.tokens.RemainingArgs()); err != nil {
			return err
		}
		// RemainingArgs stops at a {, which NextBlock would take as more of our block.
		if p.tokens.NextArg() {
			return errors.New("this setting takes no block; remove the {")
		}
	}
	return nil
}

func (p *parser) line(name string, args []string) error {
	row, err := lookUp(name, args)
	if err != nil {
		return err
	}
	if _, repeated := p.settings.lines[name]; !repeated {
		p.settings.lines[name] = textfile.Place{File: p.tokens.File(), Line: p.tokens.Line()}
	} else if row.most != unlimited {
		return fmt.Errorf("%s is given twice; keep one", name)
	}
	for i, arg := range args {
		if row.path != notAPath {
			arg = p.block.resolve(arg)
		}
		if row.path == existingPath && !p.block.MissingFilesOK {
			if _, err := os.Stat(arg); err != nil {
				return fmt.Errorf("%s: cannot read %s: %w; create it or correct the path (a relative path starts at root, or else in the working directory)", name, arg, errors.Unwrap(err))
			}
		}
		args[i] = arg
	}
	if err := row.set(p.settings, args); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}
