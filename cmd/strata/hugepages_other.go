//go:build !linux

package main

// useHugePages has nothing to ask for: only Linux takes the advice.
func useHugePages(int64) {}
