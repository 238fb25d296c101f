package sims

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
)

// The priorities of an incident in JSON.
const (
	Critical = iota
	High
	Medium
	Low
)

// A Forwarded is an incident that a backend has published for the mesh.
type Forwarded struct {
	ID          string // SIMS itself sends none
	Device      string
	Made        time.Time // zero when unknown
	Place       *Place
	Priority    int
	Category    string // in lower case
	Description string
}

// ParseForwarded reads the JSON of incidents/out. A field that makes no sense is
// taken as missing, since a call with a bad time or place is still a call.
func ParseForwarded(data []byte) (Forwarded, error) {
	var m struct {
		ID, Title, Description, Category, Priority, Timestamp, Latitude, Longitude scalar

		Device scalar `json:"device_id"`
	}
	if err := json.Unmarshal(bytes.TrimPrefix(data, []byte("\uFEFF")), &m); err != nil {
		return Forwarded{}, errors.New("it is not a JSON object")
	}
	f := Forwarded{
		ID: string(m.ID), Device: string(m.Device), Made: m.Timestamp.time(), Priority: m.Priority.priority(),
		Place:    placeAt(m.Latitude.number(), m.Longitude.number()),
		Category: strings.ToLower(string(m.Category)), Description: string(m.Description),
	}
	if f.Description == "" {
		f.Description = string(m.Title)
	}
	if f.Category == "unknown" || f.Category == "unclassified" {
		f.Category = ""
	}
	if f.Description == "" && f.Category == "" && f.Place == nil {
		return Forwarded{}, errors.New("it has no description, category or position")
	}
	return f, nil
}

// A scalar is a JSON string or number as text. Any other value leaves it empty.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	var text string
	var number json.Number
	if json.Unmarshal(data, &text) != nil && json.Unmarshal(data, &number) == nil {
		text = number.String()
	}
	*s = scalar(strings.TrimSpace(text))
	return nil
}

func (s scalar) number() float64 {
	if f, err := strconv.ParseFloat(string(s), 64); err == nil {
		return f
	}
	return math.NaN()
}

func (s scalar) priority() int {
	for i, name := range priorities {
		if strings.EqualFold(string(s), name) || s.number() == float64(i) {
			return i
		}
	}
	return Medium
}

// time reads Python's isoformat, which has no zone for the backend's UTC.
func (s scalar) time() time.Time {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
		t, err := time.Parse(layout, strings.Replace(string(s), " ", "T", 1))
		if t = t.UTC(); err == nil && t.Year() >= 2000 && t.Year() < 3000 {
			return t
		}
	}
	return time.Time{}
}
