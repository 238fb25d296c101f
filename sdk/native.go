//go:build !wasip1

package sdk

func register(guest) {}
