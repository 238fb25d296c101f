package policy

// A Webhook is the Settings of a link that posts signed JSON.
type Webhook struct {
	URL    string
	Secret Secret
	CAFile string // in place of the system's roots; "" for those
}

func (c *compiler) webhookBridge(b *body, link *Bridge) {
	hook := Webhook{Secret: linkSecret(b, "secret")}
	b.require("url", `"https://county.example/tocsin"`)
	set(b, "url", &hook.URL, fromText(linkURL("https", "http")))
	hook.CAFile = readCAFile(b, hook.URL)
	if hook.Secret == (Secret{}) {
		b.errorAt(b.header(), "A webhook needs a secret to sign with", `Add a block like: secret { file = "secrets/county" }`)
	}
	link.Settings = hook
}
