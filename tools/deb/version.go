package main

import (
	"regexp"
	"time"
)

var (
	// The groups are the number (with or without a v), a pre-release, and what git describe adds to a tag.
	taggedRelease = regexp.MustCompile(`^(?:v(\d+(?:\.\d+)*)|(\d+(?:\.\d+)+))(?:-(.+?))??(?:-(\d+-g[0-9a-f]+(?:-dirty)?|dirty))?$`)
	notInVersion  = regexp.MustCompile(`[^A-Za-z0-9.]+`)
)

// debianVersion spells a release so that dpkg sorts later releases after earlier
// ones. A name with no number, such as a commit's hash, sorts by its time, and
// before every numbered release.
func debianVersion(release string, committed time.Time) string {
	dotted := func(s string) string { return notInVersion.ReplaceAllString(s, ".") }
	match := taggedRelease.FindStringSubmatch(release)
	if match == nil {
		return "0~" + committed.UTC().Format("20060102150405") + "." + dotted(release)
	}
	version, preRelease, sinceTag := match[1]+match[2], match[3], match[4]
	if preRelease != "" {
		version += "~" + dotted(preRelease)
	}
	if sinceTag != "" {
		version += "+" + dotted(sinceTag)
	}
	return version
}
