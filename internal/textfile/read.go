package textfile

import (
	"fmt"
	"os"
	"strings"
)

// ReadFile decodes a plain file of at most limit bytes.
func ReadFile(path string, limit int64) ([]byte, error) {
	// Opening a pipe could block beyond the reach of any deadline.
	if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || info.Size() > limit) {
		return nil, fmt.Errorf("%s must be a plain file of at most %d KiB", path, limit>>10)
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, _, err := Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// ReadSecret returns the one line in a file, or if path is "" in an environment
// variable. No error holds any of it.
func ReadSecret(path, env string, limit int64) (string, error) {
	source, value := "the environment variable "+env, os.Getenv(env)
	if path != "" {
		text, err := ReadFile(path, limit)
		if err != nil {
			return "", err
		}
		source, value = path, string(text)
	}
	value = strings.TrimSpace(value)
	if value == "" || strings.ContainsAny(value, "\r\n") {
		return "", fmt.Errorf("%s must hold the secret, on one line", source)
	}
	return value, nil
}
