//go:build !linux

package main

import "log"

func main() { log.Fatal("bench compares softty with Linux's ptys, so it needs Linux") }
