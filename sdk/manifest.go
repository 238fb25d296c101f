package sdk

// ABI is the version of the interface between gateway and plugin.
const ABI = 1

// A Manifest is what a plugin says of itself.
type Manifest struct {
	ABI         int    `json:"abi"`
	Name        string `json:"name"` // lower-case letters, digits and "_"
	Version     string `json:"version"`
	Description string `json:"description,omitempty"`

	Hooks        []Hook   `json:"hooks"`
	Commands     []string `json:"commands,omitempty"` // each one word, without the "!"
	TimerSeconds int      `json:"timer_seconds,omitempty"`

	Config []Field `json:"config,omitempty"`
	Wants  Wants   `json:"wants"`
}

// A Field is one setting in the config of the plugin's block.
type Field struct {
	Name     string `json:"name"`
	Type     string `json:"type"` // "string", "number", "bool", "list" or "object"
	Required bool   `json:"required,omitempty"`
	Doc      string `json:"doc,omitempty"`
}

// Wants is what a plugin asks for. It gets only what the policy grants.
type Wants struct {
	HTTP    bool     `json:"http,omitempty"`
	Store   bool     `json:"store,omitempty"`
	Actions []Action `json:"actions,omitempty"`
}
