// Command proto regenerates the Go beside each of the project's schemas. It needs
// no protoc, and its output depends only on the versions in go.mod.
//
//	go -C tools/proto run .
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/bufbuild/protocompile"
	gengo "google.golang.org/protobuf/cmd/protoc-gen-go/internal_gengo"
	"google.golang.org/protobuf/compiler/protogen"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/pluginpb"
)

var folders = []string{"../../internal/hal/meshtastic/meshpb", "../../sdk/field/fieldpb"}

func main() {
	for _, folder := range folders {
		if err := run(folder); err != nil {
			fmt.Fprintln(os.Stderr, "proto:", err)
			os.Exit(1)
		}
	}
}

func run(folder string) error {
	request, err := compile(folder)
	if err != nil {
		return err
	}
	files, err := generate(request)
	if err != nil {
		return err
	}
	for _, file := range files {
		path := filepath.Join(folder, file.GetName())
		if err := os.WriteFile(path, []byte(file.GetContent()), 0o644); err != nil {
			return err
		}
	}
	return nil
}

// compile does the work of protoc.
func compile(folder string) (*pluginpb.CodeGeneratorRequest, error) {
	schemas, err := fs.Glob(os.DirFS(folder), "*.proto")
	if err != nil {
		return nil, err
	}
	compiler := protocompile.Compiler{
		Resolver:       &protocompile.SourceResolver{ImportPaths: []string{folder}},
		SourceInfoMode: protocompile.SourceInfoStandard, // keeps the comments
	}
	files, err := compiler.Compile(context.Background(), schemas...)
	if err != nil {
		return nil, err
	}
	request := &pluginpb.CodeGeneratorRequest{FileToGenerate: schemas, Parameter: proto.String("paths=source_relative")}
	added := map[string]bool{}
	for _, file := range files {
		add(request, file, added)
	}
	return request, nil
}

// add puts a schema in the request, after those that it imports.
func add(request *pluginpb.CodeGeneratorRequest, file protoreflect.FileDescriptor, added map[string]bool) {
	if added[file.Path()] {
		return
	}
	added[file.Path()] = true
	for i := range file.Imports().Len() {
		add(request, file.Imports().Get(i).FileDescriptor, added)
	}
	request.ProtoFile = append(request.ProtoFile, protodesc.ToFileDescriptorProto(file))
}

// generate does the work of protoc-gen-go.
func generate(request *pluginpb.CodeGeneratorRequest) ([]*pluginpb.CodeGeneratorResponse_File, error) {
	plugin, err := protogen.Options{}.New(request)
	if err != nil {
		return nil, err
	}
	for _, file := range plugin.Files {
		gengo.GenerateFile(plugin, file)
	}
	response := plugin.Response()
	if response.Error != nil {
		return nil, errors.New(response.GetError())
	}
	return response.GetFile(), nil
}
