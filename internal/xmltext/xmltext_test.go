package xmltext

import (
	"errors"
	"strings"
	"testing"
)

func decode(text string) error { return NewDecoder(strings.NewReader(text)).Decode(&struct{}{}) }

func TestATagMayHaveAsManyAttributesAsTheLimitAndNoMore(t *testing.T) {
	for _, attribute := range []string{` a=""`, ` a='>'`, "\na =\r\n\t'b'", ` xmlns:a="b"`} {
		full := "<b" + strings.Repeat(attribute, maxAttributes)
		if err := decode(`<?xml version="1.0" encoding="latin1"?><a>` + full + "/>" + full + "/></a>"); err != nil {
			t.Errorf("%q at the limit: %v", attribute, err)
		}
		if err := decode(full + attribute + "/>"); !errors.Is(err, ErrTooManyAttributes) {
			t.Errorf("%q past the limit: %v", attribute, err)
		}
	}
}

func TestTextMayHaveAnyNumberOfQuotesAndEqualSigns(t *testing.T) {
	if err := decode("<a>" + strings.Repeat(`"x" == y `, 2*maxAttributes) + "</a>"); err != nil {
		t.Error(err)
	}
}
