package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/goreleaser/nfpm/v2"
	"github.com/goreleaser/nfpm/v2/deb"
	"github.com/goreleaser/nfpm/v2/files"
)

const description = `Emergency dispatch gateway for a Meshtastic mesh
A resident texts !911 from a stock Meshtastic radio, and Tocsin pages the
right responders until one accepts. It needs no phones and no internet.`

func (r release) writeTarball(p platform, contents []file) error {
	top := fmt.Sprintf("tocsin_%s_linux_%s", r.version, p.name)
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	archive := tar.NewWriter(zipper)
	for _, f := range contents {
		data, err := os.ReadFile(f.source)
		if err != nil {
			return err
		}
		header := tar.Header{Name: path.Join(top, f.inTarball), Mode: int64(f.mode), Size: int64(len(data)), ModTime: r.time}
		if err := archive.WriteHeader(&header); err != nil {
			return err
		}
		if _, err := archive.Write(data); err != nil {
			return err
		}
	}
	if err := errors.Join(archive.Close(), zipper.Close()); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(out, top+".tar.gz"), packed.Bytes(), 0o644)
}

func (r release) writeDeb(p platform, contents []file) error {
	info := nfpm.WithDefaults(&nfpm.Info{
		Name:        "tocsin",
		Version:     r.version,
		Arch:        p.debian,
		Section:     "comm",
		Maintainer:  "The Tocsin project <none@tocsin.invalid>", // Debian needs an address, and the project has none
		Homepage:    "https://github.com/tocsin-mesh/tocsin",
		Description: description,
		MTime:       r.time,
		Overridables: nfpm.Overridables{
			Depends:    []string{"systemd"},
			Recommends: []string{"ca-certificates", "codec2", "opus-tools"},
			Contents:   r.debContents(contents),
			Scripts: nfpm.Scripts{
				PostInstall: "packaging/deb/postinst",
				PreRemove:   "packaging/deb/prerm",
				PostRemove:  "packaging/deb/postrm",
			},
		},
	})
	var packed bytes.Buffer
	if err := deb.Default.Package(info, &packed); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(out, fmt.Sprintf("tocsin_%s_%s.deb", r.version, p.debian)), packed.Bytes(), 0o644)
}

func (r release) debContents(contents []file) (all files.Contents) {
	for _, f := range contents {
		content := &files.Content{Source: f.source, Destination: f.installed, FileInfo: &files.ContentFileInfo{Mode: f.mode, MTime: r.time}}
		if strings.HasPrefix(f.installed, "/etc/") {
			content.Type = files.TypeConfig
		}
		all = append(all, content)
	}
	return all
}
