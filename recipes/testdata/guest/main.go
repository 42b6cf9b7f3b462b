//go:build wasip1

// Command guest polls its standard input twice, and reads a line.
package main

import (
	"encoding/binary"
	"fmt"
	"time"
	"unsafe"
)

//go:wasmimport wasi_snapshot_preview1 poll_oneoff
func pollOneoff(subscriptions, events unsafe.Pointer, count uint32, ready *uint32) uint32

// readable waits for standard input or the timeout, as a C program's poll would.
func readable(timeout time.Duration) bool {
	const clock, fdRead = 0, 1
	var subscriptions [2][48]byte
	subscriptions[0][8], subscriptions[1][8] = fdRead, clock
	binary.LittleEndian.PutUint64(subscriptions[1][24:], uint64(timeout))
	var events [2][32]byte
	var ready uint32
	pollOneoff(unsafe.Pointer(&subscriptions), unsafe.Pointer(&events), 2, &ready)
	for _, event := range events[:ready] {
		if event[10] == fdRead {
			return true
		}
	}
	return false
}

func main() {
	fmt.Println("at first:", readable(10*time.Millisecond))
	fmt.Println("later:", readable(time.Minute))
	var word string
	_, _ = fmt.Scanln(&word)
	fmt.Println("read:", word)
}
