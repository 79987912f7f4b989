// Command idnpolicy tells an operator what the idnpolicy plugin would refuse, and
// why. Run "idnpolicy --help", or see docs/command.md.
package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"github.com/alecthomas/kong"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/version"
)

const (
	exitFine     = 0
	exitFindings = 1
	exitTrouble  = 2
)

const description = `Check domain names against IDN policies, in the same way as the idnpolicy plugin for CoreDNS. The built-in policies are telugu, dogri, devanagari, arabic, bengali, gujarati, gurmukhi, kannada, malayalam, oriya and tamil. Any RFC 7940 ruleset can be a policy too.

Examples:

	idnpolicy check किताब.भारत xn--11b7f
	idnpolicy check --conf Corefile कित्ताब.भारत
	idnpolicy variants అర్థం
	idnpolicy audit --zone भारत names.csv
	idnpolicy replay --conf Corefile monday.pcap
	idnpolicy export zone --conf Corefile bharat.zone > filtered.zone
	idnpolicy export withheld --conf Corefile
	idnpolicy export rpz --zone भारत names.csv > variants.rpz
	idnpolicy export lgr dogri > dogri.xml

The exit status is 0 if nothing is wrong, 1 if the command found a problem with a name, and 2 after an error.`

type commandLine struct {
	Version kong.VersionFlag `help:"Show the version."`

	Check    checkCommand    `cmd:"" help:"Show whether the server would let a name pass, and if not, why."`
	Variants variantsCommand `cmd:"" help:"List the look-alikes that a registered name would block."`
	Audit    auditCommand    `cmd:"" help:"Find the registered names in a list or a zone file that are invalid or look alike."`
	Replay   replayCommand   `cmd:"" help:"Show what enforcement would have done to the queries in a capture or a log."`
	Export   exportCommands  `cmd:"" help:"Write files for other software."`
}

func main() {
	// A registry has no pointers to scan, so collecting often is cheap, and keeps a
	// large audit's memory close to what it needs.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
	os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	answered := false // by --help or --version
	parser := kong.Must(&commandLine{},
		kong.Name("idnpolicy"), kong.Description(description), kong.Writers(stdout, stderr),
		kong.Vars{"version": "idnpolicy " + version.String()},
		kong.Exit(func(int) { answered = true }),
	)
	c := &console{stdin: stdin, out: bufio.NewWriter(stdout), stderr: stderr, terminal: isTerminal(stdout), colour: wantsColour(stdout)}
	command, err := parser.Parse(args)
	switch {
	case answered:
		return exitFine
	case err != nil:
		c.warnf("%v", err)
		fmt.Fprintln(stderr, `For help, run "idnpolicy --help". If a name starts with a hyphen, put -- before it.`)
		return exitTrouble
	}

	err = command.Run(c)
	if err = cmp.Or(c.out.Flush(), err); err != nil {
		c.warnf("%v", err)
		return exitTrouble
	}
	if c.findings {
		return exitFindings
	}
	return exitFine
}
