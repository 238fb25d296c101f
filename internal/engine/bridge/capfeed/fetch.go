package capfeed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/capxml"
)

const maxRedirects = 3

// An origin is the one place that a poller fetches from.
type origin struct {
	url     *url.URL
	client  http.Client
	timeout time.Duration
}

func newOrigin(address string, client *http.Client, timeout time.Duration) *origin {
	u, _ := url.Parse(address) // the policy has parsed it
	o := &origin{url: u, client: *client, timeout: timeout}
	o.client.CheckRedirect = func(next *http.Request, via []*http.Request) error {
		if !o.holds(next.URL) || len(via) > maxRedirects {
			return errors.New("it redirects to another origin, or too often: put the new address in the policy")
		}
		return nil
	}
	return o
}

func (o *origin) holds(u *url.URL) bool {
	return u.User == nil && u.Scheme == o.url.Scheme && strings.EqualFold(u.Hostname(), o.url.Hostname()) && port(u) == port(o.url)
}

func port(u *url.URL) string {
	if u.Scheme == "https" {
		return cmp.Or(u.Port(), "443")
	}
	return cmp.Or(u.Port(), "80")
}

// resolve reads a link in the index at base. Indexes that moved to https often
// still write http.
func (o *origin) resolve(base *url.URL, link string) (*url.URL, error) {
	u, err := base.Parse(link)
	if err != nil || link == "" {
		return nil, errors.New("an entry has no usable link")
	}
	if u.Scheme == "http" && u.Port() == "" {
		u.Scheme = o.url.Scheme
	}
	if !o.holds(u) {
		return nil, fmt.Errorf("an entry links to %.80q, outside the polled origin, and was not followed", u.Scheme+"://"+u.Host)
	}
	return u, nil
}

// A version is what a server needs to say that nothing has changed.
type version struct{ etag, modified string }

// A page is a document, and where it was found after any redirects.
type page struct {
	version
	url  *url.URL
	body []byte
}

var errUnchanged = errors.New("it answered 304 Not Modified")

// get keeps the URL out of its errors, since a feed's path may be a secret.
func (o *origin) get(ctx context.Context, u *url.URL, have version) (page, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, o.timeout, fmt.Errorf("no answer within %v", o.timeout))
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, u.String(), nil)
	if err != nil {
		return page{}, errors.New("the address cannot be asked for")
	}
	request.Header.Set("User-Agent", userAgent)
	request.Header.Set("Accept", capxml.MediaType+", application/atom+xml;q=0.9, application/rss+xml;q=0.8, */*;q=0.1")
	if have.etag != "" {
		request.Header.Set("If-None-Match", have.etag)
	}
	if have.modified != "" {
		request.Header.Set("If-Modified-Since", have.modified)
	}
	response, err := o.client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return page{}, failure.Err
	} else if err != nil {
		return page{}, err
	}
	defer response.Body.Close()
	return read(response)
}

func read(response *http.Response) (p page, err error) {
	switch status := response.StatusCode; status {
	case http.StatusOK:
	case http.StatusNotModified:
		return p, errUnchanged
	default:
		return p, fmt.Errorf("it answered %d %s", status, http.StatusText(status))
	}
	p.url, p.etag, p.modified = response.Request.URL, response.Header.Get("ETag"), response.Header.Get("Last-Modified")
	p.body, err = io.ReadAll(io.LimitReader(response.Body, capxml.MaxBytes+1))
	return p, err
}
