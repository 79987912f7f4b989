// Command deb builds a Debian package from an nfpm description. It links only
// nfpm's Debian format, which builds much faster than the nfpm command.
// scripts/release runs it.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/goreleaser/nfpm/v2"
	"github.com/goreleaser/nfpm/v2/deb"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("deb: ")
	description := flag.String("config", "", "the nfpm description; its paths are relative to the current directory")
	arch := flag.String("arch", "", "the architecture, as in GOARCH")
	release := flag.String("version", "", "the name of the release, as git describe prints it")
	seconds := flag.Int64("time", 0, "the time of the commit, in seconds since 1970")
	out := flag.String("out", "", "the file to write")
	flag.Parse()
	if *description == "" || *arch == "" || *release == "" || *seconds == 0 || *out == "" {
		log.Fatal("give all of -config, -arch, -version, -time and -out")
	}
	if err := build(*description, *arch, *release, time.Unix(*seconds, 0), *out); err != nil {
		log.Fatal(err)
	}
}

func build(description, arch, release string, committed time.Time, out string) error {
	config, err := nfpm.ParseFile(description)
	if err != nil {
		return fmt.Errorf("%s: %w", description, err)
	}
	info, err := config.Get("deb")
	if err != nil {
		return fmt.Errorf("%s: %w", description, err)
	}
	info.Arch, info.Version, info.MTime = arch, debianVersion(release, committed), committed

	var archive bytes.Buffer
	if err := deb.Default.Package(nfpm.WithDefaults(info), &archive); err != nil {
		return fmt.Errorf("%s: %w", description, err)
	}
	return os.WriteFile(out, archive.Bytes(), 0o644)
}
