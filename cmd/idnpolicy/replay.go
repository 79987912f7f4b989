package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/replay"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/report"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/traffic"
)

type replayCommand struct {
	Files []string `arg:"" name:"file" sep:"none" help:"Captures or query logs, plain or compressed; - is standard input."`

	settingFlags
	HTML string `name:"html" placeholder:"FILE" help:"Also write the results as one HTML page."`
	JSON bool   `name:"json" help:"Print one JSON object on each line."`
}

// Help implements kong.HelpProvider.
func (replayCommand) Help() string {
	return `It reads pcap and pcapng (with tunnels), dnstap, the query logs of BIND, CoreDNS, dnsdist and Unbound, and lines of the form NAME TYPE. It sends no queries.

Without --zone or --conf, the zones are భారత్ and भारत. A violation counts even if its action is "log" or the policy is paused. The exit status is 1 if a registered name would have been denied.

Examples:

	idnpolicy replay --conf Corefile monday.pcap
	idnpolicy replay --registered names.csv --html replay.html query.log.*.gz
	idnpolicy replay --registered bharat.zone monday.pcap.xz`
}

// Run goes on after a file that holds no query, so that one empty file among a
// week's captures does not cost the results of the others.
func (cmd replayCommand) Run(c *console) error {
	if len(cmd.Zone) == 0 && cmd.Conf == "" {
		cmd.Zone = []string{judge.TeluguTLD, judge.DogriTLD}
	}
	setup, err := cmd.load(c)
	if err != nil {
		return err
	}
	if err := cmd.checkFiles(setup); err != nil {
		return err
	}
	names, err := setup.Load(load.Request{Files: cmd.Registered})
	if err != nil {
		return err
	}

	counter, unread, skipped := replay.NewCounter(names.Judging()), 0, 0
	var unfinished []string
	for _, path := range cmd.Files {
		result, err := replayFile(c, path, counter)
		if skipped += result.Skipped(); err != nil || result.Unfinished {
			unfinished = append(unfinished, inputName(path))
		}
		if err != nil && len(cmd.Files) == 1 {
			return err
		} else if err != nil {
			c.warnf("%v", err)
			unread++
		}
	}
	if unread == len(cmd.Files) {
		return errors.New("no file could be read")
	}

	results := counter.Results()
	results.Run, results.Skipped, results.UnfinishedFiles = newRun(cmd.Files, names.Judging(), counter.Unknown()), skipped, unfinished
	warnOfBlindSpots(c, results)
	// The page comes first, since a pipe to "head" ends the program while it prints.
	pageErr := writePage(cmd.HTML, func(w io.Writer) error { return report.WriteReplay(w, results) })
	if cmd.JSON {
		printReplayJSON(c, results, counter.Verdict)
	} else {
		printReplayText(c, results)
	}
	c.findings = len(results.Registered) > 0
	if pageErr != nil {
		return pageErr
	}
	if unread > 0 {
		return fmt.Errorf("%s could not be read; the results cover only the others", plural(unread, "file"))
	}
	return nil
}

// checkFiles finds a slip in a file's name before the long work.
func (cmd replayCommand) checkFiles(s *load.Setup) error {
	for _, path := range cmd.Files {
		if path == "-" {
			continue
		}
		if info, err := os.Stat(path); err != nil {
			return err
		} else if info.IsDir() {
			return fmt.Errorf("%s: is a directory; name the files in it", path)
		}
	}
	allowFiles, inputs := s.InputFiles()
	return checkPagePath(cmd.HTML, slices.Concat(cmd.Files, cmd.Registered, inputs, allowFiles))
}

func replayFile(c *console, path string, counter *replay.Counter) (result traffic.Result, err error) {
	file, err := c.openAnySize(path)
	if err != nil {
		return result, err
	}
	result, err = traffic.Read(file, counter.Add)
	_ = file.Close() // this erases the progress line, so it comes before any message
	if err != nil {
		return result, fmt.Errorf("%s: %w", inputName(path), err)
	}
	for _, skip := range result.Skips {
		c.warnf("%s: %s", inputName(path), skip)
	}
	return result, nil
}

// warnOfBlindSpots says when a clean result means nothing.
func warnOfBlindSpots(c *console, results report.Replay) {
	if results.Outside == totalQueries(results) {
		c.warnf("no query was for a name beneath the zones; name your zones with --zone or --conf")
	}
	if len(results.UnknownZones) > 0 {
		c.warnf("no registered names are known for %s, so replay cannot find look-alikes there, or tell whether a denied name is registered; give --registered or --conf", dnsname.DescribeAll(results.UnknownZones))
	}
	if results.BeneathRegistered > 0 {
		c.warnf(`"labels all" would deny names beneath registered names. They are not listed as registered, but they may be in use. Queries for them: %d`, results.BeneathRegistered)
	}
}
