package policy

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// A Share is a part of something, in thousandths.
type Share int

// Whole is all of it.
const Whole Share = 1000

// Of returns that part of a time.
func (s Share) Of(d time.Duration) time.Duration { return d * time.Duration(s) / time.Duration(Whole) }

// Fraction is the share from 0 to 1, for reports.
func (s Share) Fraction() float64 { return float64(s) / float64(Whole) }

func (s Share) String() string {
	return strings.TrimSuffix(fmt.Sprintf("%d.%d", s/10, s%10), ".0") + "%"
}

var shareSyntax = regexp.MustCompile(`^(\d{1,3})(?:\.(\d))? ?%$`)

func parseShare(s string) (Share, error) {
	m := shareSyntax.FindStringSubmatch(strings.TrimSpace(s))
	if m == nil {
		return 0, errors.New(`it must be a percentage in quotes, like "25%" or "2.5%"`)
	}
	percent, _ := strconv.Atoi(m[1])
	tenths, _ := strconv.Atoi(m[2])
	return Share(10*percent + tenths), nil
}

func share(least, most Share) func(hclsyntax.Expression) (Share, error) {
	return func(e hclsyntax.Expression) (Share, error) {
		written, _ := text(e)
		s, err := parseShare(written)
		if err == nil && (s < least || s > most) {
			return 0, fmt.Errorf("it must be from %v to %v", least, most)
		}
		return s, err
	}
}
