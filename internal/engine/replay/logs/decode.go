package logs

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"
)

var errNoType = errors.New(`it has no "type"`)

// decode reads a line of JSON, and words its failure for someone who has never
// heard of Go.
func decode(text []byte, into any) error {
	err := json.Unmarshal(text, into)
	if err == nil {
		return nil
	}
	if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		return errors.New("it is not one whole JSON record: it was cut short, or has something added")
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if wrong.Field == "" {
			return errors.New("it is JSON, but not a record of a log")
		}
		key := wrong.Field[strings.LastIndex(wrong.Field, ".")+1:]
		return fmt.Errorf("its %q cannot be a JSON %.40s: if a tool has changed the log, use the original", strings.ToLower(key), wrong.Value)
	}
	if wrong, ok := errors.AsType[*time.ParseError](err); ok {
		return fmt.Errorf("its time, %s, is not written like 2026-02-26T23:01:20-05:00: if a tool has changed the log, use the original", quote(wrong.Value))
	}
	return fmt.Errorf("one of its values cannot be read: %.200s", err.Error())
}

// scalar is the text of a JSON string or number that has no escapes; "" for null.
func scalar(value json.RawMessage) string {
	if string(value) == "null" {
		return ""
	}
	return strings.Trim(string(value), `" `)
}
