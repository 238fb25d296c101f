package doctor

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/wasm"
	"github.com/tocsin-mesh/tocsin/sdk"
)

// modelPatience is for a list of models, which no server has to load one for.
const modelPatience = 10 * time.Second

// modelConfig is what the bundled plugins that use a model have in common.
type modelConfig struct {
	URL   string `json:"url"`
	Model string `json:"model"`
}

func (e *exam) checkModels(ctx context.Context) (findings []Finding) {
	if e.policy == nil {
		return []Finding{Model.skip(noPolicy)}
	}
	for _, label := range []string{"triage", "transcribe"} {
		if p := e.policy.Plugin(label); p != nil && p.Module == nil {
			findings = append(findings, e.checkModel(ctx, p).about(label))
		}
	}
	return orElse(findings, Model.ok("The policy uses no bundled plugin that needs a model"))
}

// checkModel asks the server for its models as the plugin would ask it anything:
// only at a granted origin, and with the block's secrets.
func (e *exam) checkModel(ctx context.Context, p *policy.Plugin) Finding {
	var config modelConfig
	_ = json.Unmarshal(p.Sandbox.Config, &config) // a url that is no text is a missing one
	list := modelsURL(config.URL)
	if list == nil {
		return Model.fault("The plugin's config has no usable url").mend(`Write one like url = "http://127.0.0.1:11434/v1", and apply the policy`)
	}
	server := list.Scheme + "://" + list.Host // the rest may hold a secret
	spec := wasm.Spec{Origins: p.Sandbox.Origins, Limits: wasm.Limits{HTTPBytes: 4 << 20}}
	for _, secret := range p.Sandbox.Secrets {
		if secret.Env != "" && os.Getenv(secret.Env) == "" {
			return Model.skip("Its key is in the environment variable %s, which is not set for this command", secret.Env)
		}
		if secret.File != "" && !filepath.IsAbs(secret.File) {
			secret.File = filepath.Join(string(e.folder), secret.File)
		}
		spec.Secrets = append(spec.Secrets, wasm.Secret(secret))
	}
	ctx, cancel := context.WithTimeout(ctx, modelPatience)
	defer cancel()
	answer, err := wasm.Fetch(ctx, spec, list)
	if err != nil {
		return Model.fault("The server at %s cannot be reached: %v", server, err).
			mend("Start the server, or correct url, allow_http or the secret in the plugin's block. Calls are paged without it")
	}
	return weighAnswer(answer, server, config.Model, p.Label == "triage")
}

// modelsURL is beside the route that the plugin calls, however much of that the
// policy spells out. It is nil if the address is none.
func modelsURL(address string) *url.URL {
	u, err := url.Parse(strings.TrimSpace(address))
	if err != nil || u.Host == "" {
		return nil
	}
	base := strings.TrimRight(u.Path, "/")
	for _, route := range []string{"/chat/completions", "/audio/transcriptions", "/inference"} {
		base = strings.TrimSuffix(base, route)
	}
	if base == "" {
		base = "/v1"
	}
	u.Path = base + "/models"
	return u
}

// A modelList is a server's answer to GET /v1/models.
type modelList struct {
	Object string `json:"object"`
	Data   []struct {
		ID      string `json:"id"`
		OwnedBy string `json:"owned_by"`
	} `json:"data"`
}

func weighAnswer(answer sdk.HTTPResponse, server, model string, needsName bool) Finding {
	var list modelList
	switch status := answer.Status; {
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		return Model.fault("The server at %s refuses the gateway, with status %d", server, status).mend("Give the plugin's block a secret with a key that the server takes")
	case status == http.StatusServiceUnavailable:
		return Model.warn("The server at %s is busy, or is still loading its model", server).mend("Try again in a minute")
	case status >= http.StatusInternalServerError:
		return Model.fault("The server at %s fails, with status %d", server, status).mend("Read its log, and restart it")
	case status != http.StatusOK, json.Unmarshal(answer.Body, &list) != nil, list.Object != "list" && list.Data == nil, model == "" && !needsName:
		return Model.skip("The server at %s answers, but does not say whether it has the model. `tocsin plugin test` tries it", server)
	}
	var names []string
	for _, m := range list.Data {
		// Ollama adds a tag to a name that has none, and llama.cpp serves its one model under any name.
		if strings.EqualFold(m.ID, model) || strings.EqualFold(m.ID, model+":latest") || m.OwnedBy == "llamacpp" && len(list.Data) == 1 {
			return Model.ok("The server at %s has the model %.80q", server, m.ID)
		}
		names = append(names, m.ID)
	}
	slices.Sort(names)
	names = names[:min(len(names), 8)]
	if model == "" {
		return Model.warn("The plugin's config names no model, which Ollama needs. The server at %s has %.80q", server, names).mend("Put model = \"NAME\" in the config, and apply the policy")
	}
	return Model.fault("The server at %s lacks the model %.80q. It has %.80q", server, model, names).
		mend("Install it (for Ollama, with `ollama pull`), or name one that is there and apply the policy")
}
