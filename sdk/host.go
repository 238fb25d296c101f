package sdk

// A Host is the gateway as a handler sees it. A method that the policy has not
// granted returns an error that says so.
type Host interface {
	// HTTP makes a request to one of the granted origins and waits for the whole
	// answer. A status such as 503 is an answer, not an error. The gateway adds
	// the policy's secrets, and gives up when the call's time is over.
	HTTP(HTTPRequest) (HTTPResponse, error)

	// Get returns the value of a key in the plugin's own durable store, and
	// whether there is one. A key is of 1 to 256 bytes.
	Get(key string) ([]byte, bool, error)
	// Set stores a value, unless that would exceed the plugin's quota.
	Set(key string, value []byte) error
	// Delete removes a key. It is no error if there is none.
	Delete(key string) error

	// Log writes a line to the gateway's log, which drops what comes too fast.
	Log(message string)
}

// An HTTPRequest is a request that the gateway makes for a plugin.
type HTTPRequest struct {
	Method string            `json:"method,omitempty"` // GET if empty
	URL    string            `json:"url"`
	Header map[string]string `json:"header,omitempty"`
	Body   []byte            `json:"body,omitempty"`
}

// An HTTPResponse is a server's answer.
type HTTPResponse struct {
	Status int    `json:"status"`
	Body   []byte `json:"body,omitempty"`
}
