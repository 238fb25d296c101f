package editor

import (
	"cmp"
	"fmt"
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine/console/api"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// A Module is an uploaded plugin, and what it says of itself.
type Module struct {
	Name     string       `json:"name"` // for the draft's uploads
	SHA256   string       `json:"sha256"`
	Bytes    int          `json:"bytes"`
	Manifest sdk.Manifest `json:"manifest"`
	Sees     []Capability `json:"sees"` // its hooks, which come with installing it
	Asks     []Capability `json:"asks"` // its actions, then "http" and "store"
}

// A Capability is a hook or a wish, with what it means to the township.
type Capability struct {
	Name    string `json:"name"`
	Meaning string `json:"meaning"`
}

var hookMeanings = map[sdk.Hook]string{
	sdk.HookTriage:      "What callers write during an emergency, with who and where they are",
	sdk.HookChat:        "Residents' direct messages that are not emergencies, with who sent them and from where",
	sdk.HookCommand:     "Messages that use its own commands, with who sent them and from where",
	sdk.HookIncident:    "Each incident, as it is opened, accepted and closed",
	sdk.HookObservation: "Sensors' readings",
	sdk.HookMedia:       "Photos and clips",
	sdk.HookTimer:       "The time: it runs by itself at intervals",
	sdk.HookTrigger:     "The triggers in your policy that call it",
}

var wishMeanings = map[string]string{
	string(sdk.ActionReply):    "Answer whoever wrote to it, over the radio",
	string(sdk.ActionFacts):    "Show responders notes on a call, marked as unverified",
	string(sdk.ActionSeverity): "Raise a call's severity, but never lower it",
	string(sdk.ActionSuggest):  "Suggest another service for a call, which is paged if your policy says so",
	string(sdk.ActionMenu):     "Show someone the !911 menu",
	string(sdk.ActionSend):     "Text any radio, responder or role unasked, which uses airtime",
	string(sdk.ActionAlert):    "Raise an alarm on the gateway",
	"http":                     "Contact the servers that you list, and send them anything that it sees",
	"store":                    "Keep notes on the gateway's disk, which a rollback does not undo",
}

// uploadPlugin runs the module in the sandbox, with nothing granted, to ask for its manifest.
func (e *editor) uploadPlugin(r *http.Request, u Upload) (Module, error) {
	if !e.reading.TryLock() {
		return Module{}, busy("upload")
	}
	defer e.reading.Unlock()
	host := wasm.NewHost(wasm.Options{})
	defer host.Close()
	m, err := host.Inspect(r.Context(), u.Data)
	if err != nil {
		return Module{}, fmt.Errorf("%.80q is not a plugin that this gateway can run: %w", u.Name, err)
	}
	return Module{Name: revise.ModuleName(m.Name), SHA256: e.uploads.put(u.Data, &m), Bytes: len(u.Data), Manifest: m, Sees: sees(m), Asks: asks(m.Wants)}, nil
}

func sees(m sdk.Manifest) []Capability {
	list := []Capability{}
	for _, hook := range m.Hooks {
		list = append(list, Capability{Name: string(hook), Meaning: cmp.Or(hookMeanings[hook], string(hook))})
	}
	return list
}

func asks(wants sdk.Wants) []Capability {
	list := []Capability{}
	add := func(name string) {
		list = append(list, Capability{Name: name, Meaning: cmp.Or(wishMeanings[name], name)})
	}
	for _, action := range wants.Actions {
		add(string(action))
	}
	if wants.HTTP {
		add("http")
	}
	if wants.Store {
		add("store")
	}
	return list
}

// A NewPlugin asks for the block of an uploaded plugin in a draft.
type NewPlugin struct {
	Draft  Draft        `json:"draft"`
	SHA256 string       `json:"sha256"`
	Grant  revise.Grant `json:"grant"`
}

func (e *editor) addPlugin(r *http.Request, n NewPlugin) (Written, error) {
	module, _ := e.uploads.get(n.SHA256)
	if module.manifest == nil {
		return Written{}, api.Errorf(http.StatusGone, "the gateway does not have that plugin: upload it again")
	}
	delete(n.Draft.Uploads, revise.ModuleName(module.manifest.Name)) // it is being replaced, and may have been forgotten
	_, rev, err := e.revision(r.Context(), n.Draft)
	if err != nil {
		return Written{}, err
	}
	file, err := n.Grant.AddTo(rev, *module.manifest, module.sha256)
	return Written{Label: module.manifest.Name, File: File{Name: file.Name, Text: string(file.Data)}}, err
}
