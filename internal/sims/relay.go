package sims

import (
	"cmp"
	"encoding/json"
	"regexp"
	"strconv"
	"strings"
)

// A Relay is a text by which a device asks any phone that is online to make an
// HTTP request for it, or a part of the answer.
type Relay struct {
	// Incident is set if the request reports one. It has only a description and a place.
	Incident *Incident
	// Typed is what follows "RELAY:" if that is no request, but a person's words.
	Typed string
}

// ParseRelay reports whether a text is relay traffic, and reads it.
func ParseRelay(text string) (Relay, bool) {
	request, isRequest := strings.CutPrefix(text, "RELAY:")
	request = strings.TrimSpace(request)
	switch {
	case !isRequest:
		return Relay{}, strings.HasPrefix(text, "RELAY_RESP:") || strings.HasPrefix(text, "RELAY_RESP_C:")
	case !strings.HasPrefix(request, "{"):
		return Relay{Typed: request}, true
	case !post.MatchString(request) || !incidentPath.MatchString(request):
		return Relay{}, true
	}
	return Relay{Incident: relayedIncident(request)}, true
}

// A request is read by patterns, since it need not be valid JSON: the firmware
// cuts it to fit a packet, and does not escape what its user said.
var (
	post         = regexp.MustCompile(`(?i)"method"\s*:\s*"POST"`)
	incidentPath = regexp.MustCompile(`"path"\s*:\s*"/api/(incident/create|incidents?|lora/incident)/?["?]`)
	bodyString   = regexp.MustCompile(`"body"\s*:\s*"((?:[^"\\]|\\.)*)`)

	title       = textField("title")
	description = textField("description")
	latitude    = numberField("latitude")
	longitude   = numberField("longitude")
)

// textField runs to the next key or to the end, whatever quotes lie between.
func textField(key string) *regexp.Regexp {
	return regexp.MustCompile(`"` + key + `"\s*:\s*"(.*?)(?:"\s*,\s*"\w*(?:"|$)|"\s*}|"?,?$)`)
}

// numberField needs the number's end: one that was cut is a wrong place.
func numberField(key string) *regexp.Regexp {
	return regexp.MustCompile(`"` + key + `"\s*:\s*(-?[\d.]+)\s*[,}]`)
}

func relayedIncident(request string) *Incident {
	body := cmp.Or(unescape(find(bodyString, request)), request)
	words := cmp.Or(find(description, body), find(title, body))
	incident := &Incident{Description: strings.ToValidUTF8(unescape(words), "")}
	lat, latErr := strconv.ParseFloat(find(latitude, body), 64)
	lon, lonErr := strconv.ParseFloat(find(longitude, body), 64)
	if latErr == nil && lonErr == nil {
		incident.Place = placeAt(lat, lon)
	}
	return incident
}

func find(pattern *regexp.Regexp, text string) string {
	if match := pattern.FindStringSubmatch(text); match != nil {
		return match[1]
	}
	return ""
}

// unescape reads the inside of a JSON string, or as much as can be of a broken one.
func unescape(escaped string) string {
	var text string
	if json.Unmarshal([]byte(`"`+escaped+`"`), &text) != nil {
		return strings.ReplaceAll(escaped, `\"`, `"`)
	}
	return text
}
