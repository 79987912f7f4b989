// Package config holds the settings of one idnpolicy directive. The plugin reads
// them from the Corefile, and the command from flags or from the same Corefile.
// Both go through one table, so a setting means the same in both.
package config

import (
	"errors"
	"net/netip"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// Directive is the plugin's name in a Corefile.
const Directive = "idnpolicy"

// DefaultMaxWithheld is the most labels that filtering withholds, unless told otherwise.
const DefaultMaxWithheld = 100

// Transfers says what happens to AXFR and IXFR of a zone.
type Transfers string

// The values of the transfers setting.
const (
	TransfersUnsaid Transfers = "" // the same as TransfersPass, but may get a warning
	TransfersPass   Transfers = "pass"
	TransfersRefuse Transfers = "refuse"
	TransfersFilter Transfers = "filter"
)

// Settings is one directive. It names files, and holds nothing that is read from them.
type Settings struct {
	// Zones holds canonical names. Only the command may have none.
	Zones []string
	// Implied is set if the zones were not named, but stand for the root.
	Implied bool
	// OtherZones are those of the other directives in the block, which may read the same files.
	OtherZones []string

	BuiltIn                   []*idnpolicy.Policy
	Rulesets, VariantRulesets []string
	AllVariants               bool
	AllLabels, CheckASCII     bool
	Allowed                   []lists.Entry
	AllowFiles                []string
	judge.Actions

	Registered []string
	Column     string
	Primaries  []netip.AddrPort
	PrimaryKey string

	Seniority, SeniorityColumns []string
	Ledger                      string

	// Relay is the directory of the relay's store. MaxRemoved is a percentage.
	Relay        string
	MaxRemoved   float64
	DnstapSocket string

	Transfers   Transfers
	MaxWithheld int
	PauseFile   string
	Reload      time.Duration
	LogRate     int

	// lines holds the first Corefile line of each setting that was given.
	lines map[string]textfile.Place
}

// Defaults returns the settings of a directive that gives none.
func Defaults() *Settings {
	return &Settings{
		Actions:     judge.Actions{OnInvalid: judge.Refuse, OnVariant: judge.Refuse, OnCollision: judge.Pass},
		MaxWithheld: DefaultMaxWithheld,
		MaxRemoved:  10,
		Reload:      30 * time.Second,
		LogRate:     100,
		lines:       map[string]textfile.Place{},
	}
}

// At puts the Corefile line of a setting before err, as CoreDNS's own errors have
// it. With several settings it takes the first that was given.
func (s *Settings) At(err error, settings ...string) error {
	for _, name := range settings {
		if place, given := s.lines[name]; given && err != nil {
			return &Error{Place: place, Err: err}
		}
	}
	return err
}

// An Error is a fault at one line of a Corefile.
type Error struct {
	Place textfile.Place
	Err   error
}

func (e *Error) Error() string { return e.Place.String() + " - " + e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// NeedsDates reports whether seniority has to come from the dates in the lists.
func (s *Settings) NeedsDates() bool {
	return s.JudgesJuniors() && s.Ledger == "" && len(s.Seniority) == 0
}

// ErrNoSeniority is the fault of an on_collision that nothing could ever trigger.
var ErrNoSeniority = errors.New("on_collision needs to know which name was registered first; " +
	`name the registry's export with seniority, or give a ledger, or registered lists that have a date column headed "Created"`)

// checkTogether finds the settings of a Corefile that contradict each other.
func (s *Settings) checkTogether() error {
	switch {
	case len(s.Primaries) > 0 && len(s.Registered) > 0:
		return s.At(errors.New("primary and registered both say where the registered names come from; keep one"), "primary")
	case s.PrimaryKey != "" && len(s.Primaries) == 0:
		return s.At(errors.New("primary_key has no use without primary; add the primary's address, or remove the key"), "primary_key")
	case len(s.SeniorityColumns) > 0 && len(s.Seniority) == 0:
		return s.At(errors.New("seniority_columns has no use without seniority; name the registry's export, or remove the columns"), "seniority_columns")
	case s.Relay != "" && len(s.Primaries) == 0:
		return s.At(errors.New("relay needs primary; add the address of the server that has the unsigned zone"), "relay")
	case s.Relay != "" && s.Transfers != TransfersFilter:
		return s.At(errors.New("relay filters the transfers; write transfers filter, or remove this line"), "transfers")
	case s.Relay == "" && s.lines["max_removed"].Line > 0:
		return s.At(errors.New("max_removed has no use without relay; add relay, or remove this line"), "max_removed")
	case s.NeedsDates() && len(s.Registered) == 0:
		return s.At(ErrNoSeniority, "on_collision")
	}
	return nil
}
