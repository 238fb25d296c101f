// Package fieldpb holds the messages of the field-device protocol. `make proto`
// generates it from the schemas in this folder.
package fieldpb
