//go:build js && wasm

// Command minimal is the least that puts a terminal behind xterm.js. It expects the
// page to keep its xterm.js Terminal in the global variable xterm, and answers each
// line that the user types.
package main

import (
	"bufio"
	"fmt"
	"log"
	"syscall/js"

	"github.com/softty/softty/tty"
)

func main() {
	f, err := attach(js.Global().Get("xterm"))
	if err != nil {
		log.Fatal(err)
	}
	for lines := bufio.NewScanner(f); lines.Scan(); {
		if _, err := fmt.Fprintf(f, "You typed %q.\n", lines.Text()); err != nil {
			log.Fatal(err)
		}
	}
}

// attach returns the program's standard input and output.
func attach(xterm js.Value) (*tty.File, error) {
	t, err := tty.New(tty.Config{Overrun: true}) // typing never waits
	if err != nil {
		return nil, err
	}
	xterm.Call("onData", js.FuncOf(func(_ js.Value, args []js.Value) any {
		_, _ = t.Line().Write([]byte(args[0].String()))
		return nil
	}))
	go func() {
		buf := make([]byte, 4096)
		for {
			n, err := t.Line().Read(buf)
			if err != nil {
				return
			}
			bytes := js.Global().Get("Uint8Array").New(n)
			js.CopyBytesToJS(bytes, buf[:n])
			xterm.Call("write", bytes)
		}
	}()
	return t.Open(nil, 0)
}
