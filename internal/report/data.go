// Package report writes the results of audit and replay as one HTML page, for a
// registry's policy staff. A page holds no script and asks nothing of the network.
//
// Names are canonical, as package dnsname has them, and may hold anything. A page
// shows only so many findings of each kind, and says how many it left out.
package report

import (
	"iter"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// A Run says what was examined, and when.
type Run struct {
	Files []string
	Zones []Zone
	// UnknownZones holds the zones that matter to the results, but for which no
	// registered name was given. A page then does not claim that all is well.
	UnknownZones []string
	// Time is when the command ran.
	Time time.Time
}

// A Zone is a zone's name, with the names of the policies that judged it.
type Zone struct {
	Name     string
	Policies []string
}

// An Audit is what was found among the registered names. Each sequence is read
// once, to its end, and may be nil.
type Audit struct {
	Run
	// Names counts the distinct labels, and Outside the names beneath no zone.
	Names, Outside int
	Invalid        iter.Seq[Invalid]
	Collisions     iter.Seq[Collision]
	Dependents     iter.Seq[Dependent]
	// SawNameServers is set if the input had any. If not, dependents are unknown.
	SawNameServers bool
}

// A Listed name is a judged label with its zone, and where a list has it.
type Listed struct {
	Name string
	// Place is such as "names.csv:4", or empty.
	Place string
}

// An Invalid name is registered, and breaks the policy.
type Invalid struct {
	Listed
	Violation *idnpolicy.Error
	// AcceptedBy names a built-in policy that would accept the name, if there is one.
	AcceptedBy string
}

// A Collision is two registered names that look alike.
type Collision struct {
	Names [2]Listed
	// Seniors holds, for a name that is a junior, the name of its senior. That is
	// mostly the other of the two.
	Seniors [2]string
	// Denied is set for a junior that the settings take down.
	Denied [2]bool
	// Created holds the dates of creation, where they are known.
	Created   [2]string
	OneHolder bool
}

// A Dependent is a name that stays, but has name servers under a refused label.
type Dependent struct {
	Listed
	Hosts []string
	// All is set if the name has no other name server.
	All bool
}

// A Replay is what enforcement would have done to recorded queries.
type Replay struct {
	Run
	// The first five add up to all the queries. Skipped could not be read.
	Valid, ASCII, Invalid, Blocked, Outside, Skipped int
	// Rules counts the invalid and blocked queries by rule.
	Rules map[idnpolicy.Rule]int

	// UnfinishedFiles holds the files that could not be read to their end, or at all.
	UnfinishedFiles []string
	// BeneathRegistered counts the violations by deeper labels of registered names.
	BeneathRegistered int

	// Registered holds every registered name that would have been denied, and Junk
	// the top of the unregistered ones. These and Clients may come in any order.
	Registered, Junk []Queried
	Clients          []Client
	// These are set if the counts of Junk, or of Clients, are not exact.
	JunkEstimated, ClientsEstimated bool

	// Timeline holds periods of the length Step, in any order. Empty ones may be
	// missing. The page joins them into fewer, so a few thousand do no harm.
	// It is empty if the queries had no times.
	Timeline []Period
	Step     time.Duration
}

// A Queried name is a judged label with its zone, and how often it was asked for.
type Queried struct {
	Name      string
	Violation *idnpolicy.Error
	Queries   int
}

// A Client is a network that sent violations.
type Client struct {
	// Prefix is such as "192.0.2.0/24".
	Prefix  string
	Queries int
}

// A Period counts the queries of one stretch of time.
type Period struct {
	Start time.Time
	// Queries counts all, Violations the invalid and blocked ones among them, and
	// Registered those violations that were for registered names.
	Queries, Violations, Registered int
}
