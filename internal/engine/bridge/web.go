package bridge

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"
)

// maxAnswerBytes bounds what Do reads.
const maxAnswerBytes = 1 << 20

// TLS trusts the authorities in caFile, or with "" the system's. certFile and keyFile may be "" too.
func TLS(port Port, caFile, certFile, keyFile string) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if caFile != "" {
		pem, err := port.ReadFile(caFile)
		if err != nil {
			return nil, err
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no certificate: it must be PEM, which begins with -----BEGIN CERTIFICATE-----", caFile)
		}
	}
	if certFile == "" && keyFile == "" {
		return config, nil
	}
	cert, certErr := port.ReadFile(certFile)
	key, keyErr := port.ReadFile(keyFile)
	if err := errors.Join(certErr, keyErr); err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(cert, key)
	if err != nil {
		return nil, fmt.Errorf("%s and %s must be a certificate and its key, in PEM and with no passphrase: %w", certFile, keyFile, err)
	}
	config.Certificates = []tls.Certificate{pair}
	return config, nil
}

// HTTPClient talks only to the address that it is given: it uses no proxy and follows no redirect.
func HTTPClient(port Port, caFile string) (*http.Client, error) {
	config, err := TLS(port, caFile, "", "")
	if err != nil {
		return nil, err
	}
	return &http.Client{
		Transport:     &http.Transport{TLSClientConfig: config, IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: 64 << 10},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}, nil
}

// Do makes a request and returns the first megabyte of a 2xx answer. Only a
// status that blames the body is a Refusal: a wrong address or secret can be
// mended, and must lose nothing. No error holds the URL, whose path may be a secret.
func Do(client *http.Client, request *http.Request) ([]byte, error) {
	response, err := client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, failure.Err
	} else if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes))
	status := response.StatusCode
	answered := fmt.Errorf("it answered %d %s", status, http.StatusText(status))
	switch {
	case status/100 == 2:
		return body, err
	case status/100 == 3:
		return nil, fmt.Errorf("%w, and redirects are not followed: put the new address in the policy", answered)
	case status == http.StatusRequestEntityTooLarge || status == http.StatusUnprocessableEntity:
		return nil, Refuse(answered)
	}
	return nil, answered
}
