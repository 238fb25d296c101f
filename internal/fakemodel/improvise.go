package fakemodel

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
)

// A scene is the data in a request from the triage plugin: a call, which has
// Kinds, or a chat, which has Text.
type scene struct {
	Kinds         []string
	OtherServices []string `json:"other_services"`
	History       []struct{ From, Text string }
	Text          string
}

type advice struct {
	Facts    map[string]string `json:"facts"`
	Severity int               `json:"severity"`
	Suggest  string            `json:"suggest"`
	Reply    string            `json:"reply"`
}

type smallTalk struct {
	Emergency bool   `json:"emergency"`
	Reply     string `json:"reply"`
}

// improvise writes the content of a normal answer.
func improvise(r Request) string {
	if photo := r.photo(); photo != nil {
		return look(photo)
	}
	var s scene
	if json.Unmarshal([]byte(r.Messages[len(r.Messages)-1].Content), &s) != nil {
		return "OK."
	}
	var answer any = s.chat()
	if s.Kinds != nil {
		answer = s.triage()
	}
	content, _ := json.Marshal(answer) // of strings and integers, so it cannot fail
	return string(content)
}

func (s scene) chat() smallTalk {
	if grave.MatchString(s.Text) || injured.MatchString(affirmed(s.Text)) {
		return smallTalk{Emergency: true, Reply: "That sounds urgent."}
	}
	for _, topic := range topics {
		if topic.words.MatchString(s.Text) {
			return smallTalk{Reply: topic.reply}
		}
	}
	return smallTalk{Reply: "I do not know that. Ask me about water, power or keeping warm."}
}

func (s scene) triage() advice {
	said := s.linesFrom("caller")
	a := advice{Facts: map[string]string{}, Severity: 3, Reply: s.nextQuestion()}
	for label, words := range factWords {
		a.Facts[label] = lastMention(said, words)
	}
	all := affirmed(strings.Join(said, ". "))
	hurt := injured.MatchString(all)
	if hurt {
		a.Severity = 4
	}
	if grave.MatchString(all) {
		a.Severity = 5
	}
	if hurt && slices.Contains(s.OtherServices, "ems") {
		a.Suggest = "ems"
	}
	return a
}

func (s scene) linesFrom(speaker string) (lines []string) {
	for _, entry := range s.History {
		if entry.From == speaker {
			lines = append(lines, entry.Text)
		}
	}
	return lines
}

// nextQuestion is the first for the call's kinds that the history does not show.
func (s scene) nextQuestion() string {
	asked := strings.Join(s.linesFrom("gateway"), "\n")
	for _, kind := range append(s.Kinds, anyKind) {
		for _, question := range questions[kind] {
			if !strings.Contains(asked, question) {
				return question
			}
		}
	}
	return "Has anything changed?"
}

// clauses end at punctuation, but not within a number or a pair of coordinates.
var clauses = regexp.MustCompile(`(?:[.,] ?-?\d|[^,.;?!])+`)

// lastMention quotes the clauses that have the words, from the latest line that has any.
func lastMention(lines []string, words *regexp.Regexp) string {
	for _, line := range slices.Backward(lines) {
		var found []string
		for _, clause := range clauses.FindAllString(command.ReplaceAllString(line, ""), -1) {
			if words.MatchString(clause) {
				found = append(found, strings.TrimSpace(clause))
			}
		}
		if found != nil {
			return strings.Join(found, ", ")
		}
	}
	return ""
}

// affirmed drops the likes of "nobody is hurt".
func affirmed(text string) string { return denial.ReplaceAllString(text, "") }
