// Package idnpolicy checks domain name labels against India's IDN policies for
// Telugu and Dogri, and ICANN's rules for the other scripts of India's ccTLDs. It
// also finds the look-alike variants that a registration blocks.
//
// A [Policy] checks one label and lists its variants. A [Registry] adds the labels
// registered under a zone, and says which of them blocks a label and which
// collide. Every refusal is an [*Error] with the rule, the position and the code
// point. Package lgr turns any RFC 7940 ruleset into one more Policy.
//
// The CoreDNS plugin and the idnpolicy command reach their verdicts through this
// package, so a registration system that imports it agrees with both.
//
// # Labels
//
// Functions take one label, never a dotted name: an A-label ("xn--11b"), a
// U-label ("क") or plain ASCII. The case of ASCII letters does not matter. Nothing
// else is mapped: a U-label that is not in NFC is a different, invalid label, so
// normalize what people type before you check it.
//
// # Several policies
//
// A label is valid if one of the policies accepts it. It is then tested against the
// variants of all of them, so a ruleset can block look-alikes in another script.
// [Policy.VariantsOnly] and [Policy.AllVariants] change what a policy takes part in.
//
// # Following registrations
//
// A Registry never changes, so any number of goroutines may read it without a lock.
// [Registry.Edit] makes the next one, at a cost in proportion to the change. Keep the
// current one in a [sync/atomic.Pointer], and let one goroutine edit and store it.
//
// Before you accept a new name, call [Registry.Check]. To refuse also a name that
// would block an existing one, add it in an edit and call [Registry.CollisionsOf].
// If there is a collision, drop the edited registry.
package idnpolicy
