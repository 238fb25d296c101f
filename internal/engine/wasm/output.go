package wasm

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tocsin-mesh/tocsin/sdk"
)

const (
	maxListEntries = 64  // in each list of a Response or a Manifest
	maxTextBytes   = 512 // of an error or a line of the log
)

// parseResponse reads a guest's answer. Whether the advice in it is sound is for
// dispatch to judge. encoding/json leaves every string valid UTF-8.
func parseResponse(output []byte) (sdk.Response, error) {
	var r sdk.Response
	if err := parseObject(output, &r); err != nil {
		return sdk.Response{}, fmt.Errorf("its answer is not a Response: %w", err)
	}
	if max(len(r.Facts), len(r.Suggest), len(r.Send)) > maxListEntries {
		return sdk.Response{}, fmt.Errorf("its answer has a list of over %d entries", maxListEntries)
	}
	return r, nil
}

// parseObject ignores unknown fields, which a later SDK may add within one ABI.
func parseObject(data []byte, into any) error {
	if !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
		return errors.New("it is not a JSON object")
	}
	if err := json.Unmarshal(data, into); err != nil {
		return errors.New(clean(err.Error()))
	}
	return nil
}

func parseError(output []byte) error {
	return errors.New(cmp.Or(clean(string(output)), "the plugin failed and gave no reason"))
}

// clean makes a guest's text fit for a log or a terminal: one short line of
// valid UTF-8, with no escape sequences or changes of direction.
func clean(text string) string {
	var line strings.Builder
	for _, r := range text {
		if !unicode.IsPrint(r) {
			r = ' '
		}
		if line.Len()+utf8.RuneLen(r) > maxTextBytes {
			break
		}
		line.WriteRune(r)
	}
	return strings.TrimSpace(line.String())
}
