// Package idnpolicy holds domain name labels against India's IDN policies for
// Telugu and Dogri, and finds the look-alike variants that a registration blocks.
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
package idnpolicy
