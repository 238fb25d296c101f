package editor

import (
	"fmt"
	"net/http"

	"github.com/tocsin-mesh/tocsin/internal/engine/policy"
	"github.com/tocsin-mesh/tocsin/internal/engine/revise"
)

// A File is one HCL file.
type File struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// An Asset is a map or a module that a policy names.
type Asset struct {
	Name  string `json:"name"`
	Bytes int    `json:"bytes"`
}

// Files is a revision as an editor shows it.
type Files struct {
	Revision policy.Hash `json:"revision"`
	Files    []File      `json:"files"`
	Assets   []Asset     `json:"assets"`
	Defaults []File      `json:"defaults"` // this release's, which a draft lies over
	// Folder says how the gateway's policy folder differs from the live revision.
	Folder string `json:"folder,omitempty"`
}

func (e *editor) files(r *http.Request) (Files, error) {
	rev, err := e.stored(r.Context(), r.URL.Query().Get("revision"))
	if err != nil {
		return Files{}, err
	}
	files := Files{Revision: rev.Hash(), Files: asText(rev.Files), Assets: []Asset{}, Defaults: asText(policy.Defaults()), Folder: e.gateway.Unapplied()}
	for _, asset := range rev.Assets {
		files.Assets = append(files.Assets, Asset{Name: asset.Name, Bytes: len(asset.Data)})
	}
	return files, nil
}

func asText(files []policy.File) (texts []File) {
	for _, f := range files {
		texts = append(texts, File{Name: f.Name, Text: revise.Text(f.Data)})
	}
	return texts
}

func format(_ *http.Request, f File) (File, error) {
	if len(f.Text) > policy.MaxFileBytes {
		return File{}, fmt.Errorf("the file is larger than the limit of %d MiB: split it", policy.MaxFileBytes>>20)
	}
	tidy, problems := policy.Format(policy.File{Name: f.Name, Data: []byte(f.Text)})
	if problems.Failed() {
		return File{}, fmt.Errorf("mend this first. %s", firstError(problems))
	}
	return File{Name: f.Name, Text: string(tidy)}, nil
}

// A Diff lists the files that differ between two revisions.
type Diff struct {
	From  policy.Hash         `json:"from"`
	To    policy.Hash         `json:"to"`
	Files []revise.Difference `json:"files"`
}

func diff(from, to policy.Revision) Diff {
	return Diff{From: from.Hash(), To: to.Hash(), Files: append([]revise.Difference{}, revise.Diff(from, to)...)}
}

func (e *editor) diffDraft(r *http.Request, d Draft) (Diff, error) {
	base, next, err := e.revision(r.Context(), d)
	if err != nil {
		return Diff{}, err
	}
	return diff(base, next), nil
}

func (e *editor) diffRevisions(r *http.Request) (Diff, error) {
	from, err := e.stored(r.Context(), r.URL.Query().Get("from"))
	if err != nil {
		return Diff{}, err
	}
	to, err := e.stored(r.Context(), r.URL.Query().Get("to"))
	if err != nil {
		return Diff{}, err
	}
	return diff(from, to), nil
}
