package capfeed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/capxml"
	"github.com/tocsin-mesh/tocsin/internal/engine/event"
)

// maxFetches bounds the links that one poll follows. The rest wait for the next.
const maxFetches = 50

// A poller hands the gateway each alert at a URL. It remembers only to save
// work: dispatch knows a repeat.
type poller struct {
	*carrier
	origin *origin

	have     version         // of the document, once all in it is done
	done     map[string]bool // its entries that the gateway has, by key
	failures map[string]int  // of the others
	booted   time.Time       // by the wall clock, so it moves when that is set
}

func newPoller(c *carrier) *poller {
	return &poller{carrier: c, origin: newOrigin(c.settings.Poll, c.client, c.port.Block.Outbox.Timeout)}
}

func (p *poller) run(ctx context.Context) {
	for {
		err := p.poll(ctx)
		if ctx.Err() != nil {
			return
		}
		p.port.Report(err)
		select {
		case <-ctx.Done():
		case <-time.After(p.settings.PollEvery):
		}
	}
}

func (p *poller) poll(ctx context.Context) error {
	p.noticeClock()
	index, err := p.origin.get(ctx, p.origin.url, p.have)
	if errors.Is(err, errUnchanged) {
		return nil
	} else if err != nil {
		return fmt.Errorf("polling: %w", err)
	}
	entries, err := capxml.Entries(index.body)
	if err != nil {
		return fmt.Errorf("polling: %w", err)
	}
	fresh := p.sift(entries)
	fetched := p.fetch(ctx, index.url, fresh)
	err = p.handIn(ctx, fetched)
	p.have = version{}
	if err == nil && len(fetched) == len(fresh) {
		p.have = index.version
	}
	return err
}

// noticeClock starts afresh when the clock is set: what seemed expired may not be.
func (p *poller) noticeClock() {
	now := p.port.Clock.Read()
	if booted := now.Wall.Add(-now.Uptime); booted.Sub(p.booted).Abs() > time.Minute {
		p.booted, p.have, p.done = booted, version{}, nil
	}
}

// An item is an entry under a name that stays the same from poll to poll.
type item struct {
	capxml.Entry
	key string
}

// sift returns the entries that are not done, with those that have failed last so
// that they hold up no other. It forgets those that are no longer listed.
func (p *poller) sift(entries []capxml.Entry) (fresh []item) {
	done, failures := map[string]bool{}, map[string]int{}
	for _, e := range entries {
		key := e.Link + " " + e.Version
		if e.Alert != nil {
			key = e.Alert.IDOf(e.Alert.AlertName)
		}
		if done[key], failures[key] = p.done[key], p.failures[key]; !done[key] {
			fresh = append(fresh, item{e, key})
		}
	}
	p.done, p.failures = done, failures
	slices.SortStableFunc(fresh, func(a, b item) int { return failures[a.key] - failures[b.key] })
	return fresh
}

// fetch follows links, for no longer than a few slow answers take. It returns the
// items that it got to, each with its alert or its error.
func (p *poller) fetch(ctx context.Context, base *url.URL, items []item) (fetched []item) {
	ctx, cancel := context.WithTimeout(ctx, 2*p.origin.timeout)
	defer cancel()
	followed := 0
	for _, it := range items {
		if it.Alert == nil && it.Err == nil {
			if followed++; followed > maxFetches || ctx.Err() != nil {
				continue
			}
			it.Alert, it.Err = p.follow(ctx, base, it.Link)
		}
		fetched = append(fetched, it)
	}
	return fetched
}

// follow returns nothing for a link to an index, which is how some say that they are empty.
func (p *poller) follow(ctx context.Context, base *url.URL, link string) (*event.AlertMessage, error) {
	u, err := p.origin.resolve(base, link)
	if err != nil {
		return nil, err
	}
	found, err := p.origin.get(ctx, u, version{})
	if err != nil {
		return nil, err
	}
	alert, err := capxml.Parse(found.body)
	if errors.Is(err, capxml.ErrIndex) {
		return nil, nil
	}
	return alert, err
}

func (p *poller) handIn(ctx context.Context, items []item) error {
	var faults []error
	slices.SortStableFunc(items, newestFirst)
	for _, it := range items {
		if it.Alert != nil {
			it.Err = p.submit(ctx, it.Alert)
		}
		if p.done[it.key] = it.Err == nil; it.Err != nil {
			p.failures[it.key]++
			faults = append(faults, it.Err)
		}
	}
	if len(faults) > 0 {
		return fmt.Errorf("%d of the feed's alerts could not be taken; the first: %w", len(faults), faults[0])
	}
	return nil
}

// newestFirst keeps what is already replaced or cancelled off the air. An Update
// goes before a Cancel of the same moment, so that those whom it still covers
// hear of no cancellation.
func newestFirst(a, b item) int {
	x, y := cmp.Or(a.Alert, &event.AlertMessage{}), cmp.Or(b.Alert, &event.AlertMessage{})
	order := []string{"Update", "Alert", "Cancel"}
	return cmp.Or(y.Sent.Compare(x.Sent), slices.Index(order, x.Type)-slices.Index(order, y.Type))
}

func (p *poller) submit(ctx context.Context, alert *event.AlertMessage) error {
	records, err := p.port.Submit(ctx, event.Input{Alert: &event.Alert{By: "link " + p.port.Block.Label, Message: alert}})
	for _, record := range records {
		if taken, ok := record.(event.AlertTaken); ok && taken.State == event.AlertRefused {
			return errors.New(taken.Reason)
		}
	}
	return err
}
