package voice

import "os/exec"

// MissingDecoders names the Debian packages of the decoders that are not installed.
func MissingDecoders() (packages []string) {
	for _, t := range []tool{c2dec, opusdec} {
		if _, err := exec.LookPath(t.name); err != nil {
			packages = append(packages, t.debianPackage)
		}
	}
	return packages
}
