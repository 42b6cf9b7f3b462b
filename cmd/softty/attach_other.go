//go:build !linux

package main

// serve can only report why package wrap refuses this system.
func (o attachOptions) serve() (int, error) { return pairOptions{portOptions: o.portOptions}.serve() }
