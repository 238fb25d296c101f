// Package meshpb is the part of the Meshtastic client protocol that Tocsin
// speaks. It must never declare a field that holds a secret.
//
// After editing mesh.proto, regenerate mesh.pb.go from the repository's root:
//
//	go -C tools/proto run .
package meshpb
