package main

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A release is a version, and the time that its files carry.
type release struct {
	version string
	time    time.Time
}

var semanticVersion = regexp.MustCompile(`^\d+\.\d+\.\d+(-[0-9A-Za-z.]+)?(\+[0-9A-Za-z.]+)?$`)

// identify dates a release by its commit, so that building it again gives the same bytes.
func identify(version string) (release, error) {
	r := release{time: time.Now().UTC()}
	if epoch := cmp.Or(os.Getenv("SOURCE_DATE_EPOCH"), git("log", "-1", "--format=%ct")); epoch != "" {
		seconds, err := strconv.ParseInt(epoch, 10, 64)
		if err != nil {
			return r, fmt.Errorf("SOURCE_DATE_EPOCH must be seconds since 1970: %w", err)
		}
		r.time = time.Unix(seconds, 0).UTC()
	}
	r.version = strings.TrimPrefix(cmp.Or(version, versionFromGit(r.time)), "v")
	if !semanticVersion.MatchString(r.version) {
		return r, fmt.Errorf("the version %q is not like 1.2.0 or 1.2.0-rc1", r.version)
	}
	return r, nil
}

// versionFromGit is the commit's tag. Any other commit gets the last tag and its
// own time, so that apt takes a later build for an upgrade.
func versionFromGit(at time.Time) string {
	tag := cmp.Or(git("describe", "--tags", "--match=v[0-9]*", "--abbrev=0"), "0.0.0")
	if git("describe", "--tags", "--match=v[0-9]*", "--dirty") == tag {
		return tag
	}
	version := tag + "+" + at.Format("20060102150405")
	if git("status", "--porcelain") != "" {
		version += ".dirty"
	}
	return version
}

// git's answer is empty where there is no git, no repository or no such tag.
func git(args ...string) string {
	answer, _ := output("git", args...)
	return answer
}
