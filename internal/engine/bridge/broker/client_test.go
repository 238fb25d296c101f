package broker_test

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/broker/brokertest"
	"github.com/tocsin-mesh/tocsin/internal/engine/bridge/pkitest"
)

var errDiskFull = errors.New("disk full")

// visit connects, subscribes and leaves.
func visit(t *testing.T, config broker.Config) error {
	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	err := broker.New(config).Run(ctx, leave, func(context.Context, broker.Message) error { return errDiskFull })
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

// takeUntil saves messages, and fails to save the one that says last.
func takeUntil(t *testing.T, config broker.Config, last string) (saved []broker.Message) {
	err := broker.New(config).Run(t.Context(), nil, func(_ context.Context, m broker.Message) error {
		if string(m.Payload) == last {
			return errDiskFull
		}
		saved = append(saved, m)
		return nil
	})
	if !errors.Is(err, errDiskFull) {
		t.Fatal(err)
	}
	return saved
}

func subscribed(t *testing.T, m *brokertest.Mosquitto) broker.Config {
	config := broker.Config{URL: m.URL(), ClientID: "gateway", Topics: []string{"calls"}, MaxBytes: 100}
	if err := visit(t, config); err != nil {
		t.Fatal(err)
	}
	return config
}

func TestAMessageThatWasNotSavedComesAgain(t *testing.T) {
	m := brokertest.Start(t)
	config := subscribed(t, m)
	m.Publish(t, "calls", []byte("one"), []byte("two"))
	takeUntil(t, config, "one")
	if saved := takeUntil(t, config, "two"); len(saved) != 1 || string(saved[0].Payload) != "one" {
		t.Errorf("got %v, want the first message again", saved)
	}
}

func TestAHugeMessageIsCutAndHoldsUpNothing(t *testing.T) {
	m := brokertest.Start(t)
	config := subscribed(t, m)
	m.Publish(t, "calls", make([]byte, 1<<20), make([]byte, 100), []byte("end"))
	saved := takeUntil(t, config, "end")
	if len(saved) != 2 || !saved[0].Oversize || len(saved[0].Payload) != 101 || saved[1].Oversize {
		t.Errorf("got %v, want one cut and one whole", saved)
	}
}

func TestTheWillIsPublishedHoweverTheConnectionEnds(t *testing.T) {
	m := brokertest.Start(t)
	inbox, relay := m.Subscribe(t, "status"), m.Relay(t)
	will := func(text string) *broker.Message { return &broker.Message{Topic: "status", Payload: []byte(text)} }
	if err := visit(t, broker.Config{URL: m.URL(), ClientID: "a", Will: will("stopped")}); err != nil {
		t.Fatal(err)
	}
	client := broker.New(broker.Config{URL: relay.URL(), ClientID: "b", Will: will("cut off")})
	lost := client.Run(t.Context(), relay.Cut, nil)
	if err := client.Publish(t.Context(), *will("late")); !errors.Is(err, lost) || !strings.Contains(err.Error(), "lost the broker") {
		t.Errorf("publishing while cut off: %v", err)
	}
	got := inbox.Await(t, func(all []broker.Message) bool { return len(all) >= 2 })
	if !bytes.Equal(got[0].Payload, []byte("stopped")) || !bytes.Equal(got[1].Payload, []byte("cut off")) {
		t.Errorf("got %q and %q", got[0].Payload, got[1].Payload)
	}
}

func TestAPrivateBrokerNeedsItsAuthorityAndPassword(t *testing.T) {
	pki := pkitest.New(t)
	m := brokertest.Start(t, brokertest.TLS(pki), brokertest.Login("town", "right"))
	good := broker.Config{URL: m.URL(), ClientID: "gateway", Username: "town", Password: "right", TLS: pki.ClientConfig()}
	if err := visit(t, good); err != nil {
		t.Fatal(err)
	}
	wrongPassword, wrongAuthority := good, good
	wrongPassword.Password, wrongAuthority.TLS = "wrong", pkitest.New(t).ClientConfig()
	for want, config := range map[string]broker.Config{"not Authorized": wrongPassword, "unknown authority": wrongAuthority} {
		if err := visit(t, config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
