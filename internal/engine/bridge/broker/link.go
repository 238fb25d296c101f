package broker

import (
	"cmp"

	"github.com/tocsin-mesh/tocsin/internal/engine/bridge"
	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
)

// ForLink returns a client for a link's broker. Config gives the topics, the will
// and the limits. The password and certificates are read for each connection, so
// they can be renewed without a restart.
func ForLink(port bridge.Port, settings policy.Broker, config Config) *Client {
	config.URL, config.Username = settings.URL, settings.Username
	config.ClientID = cmp.Or(settings.ClientID, config.ClientID, "tocsin-"+port.Gateway+"-"+port.Block.Label)
	client := New(config)
	client.unlock = func(c *Config) (err error) {
		if c.TLS, err = bridge.TLS(port, settings.CAFile, settings.CertFile, settings.KeyFile); err != nil {
			return err
		}
		if settings.Password != (policy.Secret{}) {
			c.Password, err = port.Secret(settings.Password)
		}
		return err
	}
	return client
}
