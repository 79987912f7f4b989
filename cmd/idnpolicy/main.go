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

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/version"
)

const (
	exitFine     = 0
	exitFindings = 1
	exitTrouble  = 2
)

const description = `Hold domain names against India's IDN policies for Telugu and Dogri, or any RFC 7940 ruleset, as the idnpolicy plugin for CoreDNS does.

Examples:

	idnpolicy check किताब.भारत xn--11b7f
	idnpolicy variants అర్థం
	idnpolicy audit --zone भारत names.csv
	idnpolicy export rpz --zone भारत names.csv > variants.rpz
	idnpolicy export lgr dogri > dogri.xml

It exits with 0 if it found nothing wrong, 1 if it did, and 2 on an error.`

type commandLine struct {
	Version kong.VersionFlag `help:"Show the version."`

	Check    checkCommand    `cmd:"" help:"Say whether the server would let names pass, and why not."`
	Variants variantsCommand `cmd:"" help:"List what a registration would block."`
	Audit    auditCommand    `cmd:"" help:"Find what in a zone or a list is invalid or collides."`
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
	c := &console{stdin: stdin, out: bufio.NewWriter(stdout), stderr: stderr, colour: wantsColour(stdout)}
	command, err := parser.Parse(args)
	switch {
	case answered:
		return exitFine
	case err != nil:
		c.warnf("%v", err)
		fmt.Fprintln(stderr, `See "idnpolicy --help". Put -- before a name that starts with a hyphen.`)
		return exitTrouble
	}

	err = command.Run(c)
	if err = cmp.Or(c.out.Flush(), err); err != nil {
		fmt.Fprintln(stderr, "idnpolicy:", dnsname.Visible(err.Error()))
		return exitTrouble
	}
	if c.findings {
		return exitFindings
	}
	return exitFine
}
