package main

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"
)

const thinkOpen, thinkClose = "<think>", "</think>"

var (
	errEmpty     = errors.New("the model's answer is empty")
	errInvalid   = errors.New("the model's answer is not the JSON that was asked for")
	errAmbiguous = errors.New("the model gave two answers that differ")
)

// parseAnswer finds the answer among thoughts, code fences and prose. It mends
// nothing and guesses at nothing, because the scripted question is always there.
func parseAnswer(content string) (answer, error) {
	content = withoutThoughts(content)
	if strings.TrimSpace(content) == "" {
		return nil, errEmpty
	}
	var found answer
	for _, object := range objects(content) {
		a := answer(lowerKeys(object))
		if !a.recognised() {
			continue
		}
		if found != nil && !reflect.DeepEqual(found, a) {
			return nil, errAmbiguous
		}
		found = a
	}
	if found == nil {
		return nil, errInvalid
	}
	return found, nil
}

// withoutThoughts also drops a thought that was never closed, and one that was
// opened by the server's template and so shows only its end.
func withoutThoughts(content string) string {
	if before, after, closed := strings.Cut(content, thinkClose); closed && !strings.Contains(before, thinkOpen) {
		content = after
	}
	var kept strings.Builder
	for content != "" {
		before, thought, _ := strings.Cut(content, thinkOpen)
		kept.WriteString(before)
		_, content, _ = strings.Cut(thought, thinkClose)
	}
	return kept.String()
}

// objects returns the outermost JSON objects in a text. It resumes where a broken
// one broke, which keeps the work linear.
func objects(s string) (found []map[string]any) {
	for {
		start := strings.IndexByte(s, '{')
		if start < 0 {
			return found
		}
		s = s[start:]
		var object map[string]any
		var broken *json.SyntaxError
		decoder := json.NewDecoder(strings.NewReader(s))
		switch err := decoder.Decode(&object); {
		case err == nil:
			found = append(found, object)
			s = s[decoder.InputOffset():]
		case errors.As(err, &broken):
			s = s[max(1, broken.Offset-1):]
		default:
			return found
		}
	}
}

// lowerKeys prefers the key that was in lower case already, if two collide.
func lowerKeys(object map[string]any) map[string]any {
	lowered := make(map[string]any, len(object))
	for key, value := range object {
		lower := strings.ToLower(key)
		if _, taken := object[lower]; key == lower || !taken {
			lowered[lower] = value
		}
	}
	return lowered
}
