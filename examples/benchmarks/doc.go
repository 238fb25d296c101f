// Package benchmarks measures Tocsin beside its peers. It is a module of its
// own, so that they are not among the gateway's dependencies.
package benchmarks
