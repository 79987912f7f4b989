// Command image builds the container image from a directory of files, with no
// base image and no container engine. scripts/release runs it.
package main

import (
	"flag"
	"log"
	"time"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("image: ")
	root := flag.String("root", "", "the directory that becomes the image's files")
	arch := flag.String("arch", "", "the architecture, as in GOARCH")
	release := flag.String("version", "", "the name of the release, which becomes the tag")
	seconds := flag.Int64("time", 0, "the time of the commit, in seconds since 1970")
	out := flag.String("out", "", "the file to write")
	flag.Parse()
	if *root == "" || *arch == "" || *release == "" || *seconds == 0 || *out == "" {
		log.Fatal("give all of -root, -arch, -version, -time and -out")
	}
	created := time.Unix(*seconds, 0).UTC()
	image, err := build(*root, *arch, *release, created)
	if err != nil {
		log.Fatal(err)
	}
	if err := save(image, *release, created, *out); err != nil {
		log.Fatal(err)
	}
}
