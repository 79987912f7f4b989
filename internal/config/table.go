package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

const (
	minReload  = time.Millisecond
	maxLogRate = 1_000_000
)

// A setting is one row of the table below.
type setting struct {
	syntax string
	// most is the most arguments. A setting with no limit may be repeated for more.
	most int
	path pathKind
	// set takes the arguments of one line, of which there is at least one. If the
	// setting may be repeated, set adds to its value, and reset empties it.
	set   func(s *Settings, args []string) error
	reset func(s *Settings)
}

func single(syntax string, most int, path pathKind, set func(*Settings, []string) error) setting {
	return setting{syntax, most, path, set, func(*Settings) {}}
}

const unlimited = 0

// A pathKind says whether a setting's arguments are paths.
type pathKind int

const (
	notAPath pathKind = iota
	existingPath
	anyPath
)

const actionSyntax = "refuse|nxdomain|log"

var table = map[string]setting{
	"policy":            {strings.Join(judge.BuiltInNames(), "|") + "...", unlimited, notAPath, addPolicies, func(s *Settings) { s.BuiltIn = nil }},
	"lgr":               files(func(s *Settings) *[]string { return &s.Rulesets }),
	"variant_lgr":       files(func(s *Settings) *[]string { return &s.VariantRulesets }),
	"variants":          onOrOff("blocked", "all", func(s *Settings) *bool { return &s.AllVariants }),
	"labels":            onOrOff("registered", "all", func(s *Settings) *bool { return &s.AllLabels }),
	"ascii":             onOrOff("pass", "check", func(s *Settings) *bool { return &s.CheckASCII }),
	"allow":             {"NAME...", unlimited, notAPath, addAllowed, func(s *Settings) { s.Allowed = nil }},
	"allow_file":        files(func(s *Settings) *[]string { return &s.AllowFiles }),
	"on_invalid":        action(actionSyntax, func(s *Settings) *judge.Action { return &s.OnInvalid }),
	"on_variant":        action(actionSyntax, func(s *Settings) *judge.Action { return &s.OnVariant }),
	"on_collision":      action("pass|log|refuse|nxdomain", func(s *Settings) *judge.Action { return &s.OnCollision }),
	"registered":        files(func(s *Settings) *[]string { return &s.Registered }),
	"column":            single("NAME|NUMBER", 1, notAPath, setColumn),
	"primary":           {"ADDRESS...", unlimited, notAPath, addPrimaries, func(s *Settings) { s.Primaries = nil }},
	"primary_key":       file(existingPath, func(s *Settings) *string { return &s.PrimaryKey }),
	"ledger":            file(anyPath, func(s *Settings) *string { return &s.Ledger }),
	"seniority":         mayBeMissing(files(func(s *Settings) *[]string { return &s.Seniority })),
	"seniority_columns": single("NAME DATE [HOLDER]", 3, notAPath, setSeniorityColumns),
	"relay":             single("DIRECTORY", 1, anyPath, setRelay),
	"max_removed":       single("PERCENT", 1, notAPath, setMaxRemoved),
	"dnstap_socket":     file(anyPath, func(s *Settings) *string { return &s.DnstapSocket }),
	"transfers":         single("pass|refuse|filter [MAX]", 2, notAPath, setTransfers),
	"pause_file":        file(anyPath, func(s *Settings) *string { return &s.PauseFile }),
	"reload":            single("DURATION", 1, notAPath, setReload),
	"log_rate":          single("LINES_PER_SECOND", 1, notAPath, setLogRate),
}

// Set gives a setting these arguments, in place of any that it had.
func Set(s *Settings, name string, args ...string) error {
	row, err := lookUp(name, args)
	if err != nil {
		return err
	}
	delete(s.lines, name)
	row.reset(s)
	return row.set(s, args)
}

func lookUp(name string, args []string) (setting, error) {
	row, known := table[name]
	switch {
	case !known:
		return row, fmt.Errorf("unknown setting %q; use one of %s", name, strings.Join(slices.Sorted(maps.Keys(table)), ", "))
	case slices.Contains(args, "}"):
		return row, errors.New("put the closing } on a line of its own")
	case len(args) == 0 || row.most != unlimited && len(args) > row.most:
		return row, fmt.Errorf("wrong number of arguments; write %s %s", name, row.syntax)
	}
	return row, nil
}

func files(field func(*Settings) *[]string) setting {
	return setting{"FILE...", unlimited, existingPath, func(s *Settings, args []string) error {
		*field(s) = append(*field(s), args...)
		return nil
	}, func(s *Settings) { *field(s) = nil }}
}

// mayBeMissing leaves the error to whoever loads the files. A relay that has a store starts without them.
func mayBeMissing(row setting) setting {
	row.path = anyPath
	return row
}

func file(kind pathKind, field func(*Settings) *string) setting {
	return single("FILE", 1, kind, func(s *Settings, args []string) error {
		*field(s) = args[0]
		return nil
	})
}

func onOrOff(off, on string, field func(*Settings) *bool) setting {
	return single(off+"|"+on, 1, notAPath, func(s *Settings, args []string) error {
		*field(s) = args[0] == on
		return checkChoice("value", args[0], off+"|"+on)
	})
}

func action(choices string, field func(*Settings) *judge.Action) setting {
	return single(choices, 1, notAPath, func(s *Settings, args []string) error {
		*field(s) = judge.Action(args[0])
		return checkChoice("action", args[0], choices)
	})
}

// checkChoice takes the choices as the syntax gives them: "pass|check".
func checkChoice(kind, word, syntax string) error {
	choices := strings.Split(syntax, "|")
	if slices.Contains(choices, word) {
		return nil
	}
	last := len(choices) - 1
	return fmt.Errorf("unknown %s %q; use %s or %s", kind, word, strings.Join(choices[:last], ", "), choices[last])
}

func addPolicies(s *Settings, names []string) error {
	for _, name := range names {
		policy, err := judge.BuiltIn(name)
		if err != nil {
			return err
		}
		if !slices.Contains(s.BuiltIn, policy) {
			s.BuiltIn = append(s.BuiltIn, policy)
		}
	}
	return nil
}

func addAllowed(s *Settings, names []string) error {
	for _, name := range names {
		entry, err := lists.ParseName(name)
		if err != nil {
			return err
		}
		if !entry.Bare && judge.Governing(s.Zones, entry.Name) < 0 {
			return fmt.Errorf("%s is under none of this directive's zones; give a label, or a name with its zone", name)
		}
		s.Allowed = append(s.Allowed, entry)
	}
	return nil
}

func setColumn(s *Settings, args []string) error {
	s.Column = args[0]
	return lists.CheckColumn(s.Column)
}

func setSeniorityColumns(s *Settings, columns []string) error {
	s.SeniorityColumns = columns
	return lists.CheckColumns(columns)
}

func setRelay(s *Settings, args []string) error {
	s.Relay, s.Transfers = args[0], cmp.Or(s.Transfers, TransfersFilter)
	return nil
}

func setMaxRemoved(s *Settings, args []string) (err error) {
	s.MaxRemoved, err = ParsePercent(args[0])
	return err
}

// ParsePercent reads 10% or 10. It refuses a bare 0.1, which could mean a tenth.
func ParsePercent(text string) (float64, error) {
	number, hasSign := strings.CutSuffix(text, "%")
	percent, err := strconv.ParseFloat(number, 64)
	if inRange := 0 <= percent && percent <= 100; err != nil || !inRange || !hasSign && strings.Contains(number, ".") {
		return 0, fmt.Errorf("%q is not a percentage; write it like 10%%, or 100%% for no limit", text)
	}
	return percent, nil
}

func addPrimaries(s *Settings, addresses []string) error {
	const dnsPort = 53
	for _, text := range addresses {
		address, err := netip.ParseAddrPort(text)
		if ip, notIP := netip.ParseAddr(text); notIP == nil {
			address, err = netip.AddrPortFrom(ip, dnsPort), nil
		}
		if err != nil || address.Port() == 0 || address.Addr().IsUnspecified() {
			return fmt.Errorf("%q is not the IP address of a server; write it like 192.0.2.53, 192.0.2.53:5353 or [2001:db8::53]:5353", text)
		}
		address = netip.AddrPortFrom(address.Addr().Unmap(), address.Port())
		if !slices.Contains(s.Primaries, address) {
			s.Primaries = append(s.Primaries, address)
		}
	}
	return nil
}

func setTransfers(s *Settings, args []string) (err error) {
	s.Transfers = Transfers(args[0])
	if err := checkChoice("value", args[0], "pass|refuse|filter"); err != nil || len(args) == 1 {
		return err
	}
	if s.Transfers != TransfersFilter {
		return errors.New("only filter takes a maximum; remove the number")
	}
	s.MaxWithheld, err = strconv.Atoi(args[1])
	if err != nil || s.MaxWithheld < 0 {
		return fmt.Errorf("%q is not a number of labels; give a whole number, such as %d", args[1], DefaultMaxWithheld)
	}
	return nil
}

func setReload(s *Settings, args []string) (err error) {
	s.Reload, err = time.ParseDuration(args[0])
	if err != nil || s.Reload != 0 && s.Reload < minReload {
		return fmt.Errorf("%q is not an interval of %s or more; write it like 30s or 5m, or 0 for never", args[0], minReload)
	}
	return nil
}

func setLogRate(s *Settings, args []string) (err error) {
	s.LogRate, err = strconv.Atoi(args[0])
	if err != nil || s.LogRate < 0 || s.LogRate > maxLogRate {
		return fmt.Errorf("%q is not a number of lines a second; give a whole number up to %d, or 0 for none", args[0], maxLogRate)
	}
	return nil
}
