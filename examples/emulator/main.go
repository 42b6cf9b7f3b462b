// Emulator is a tiny emulated Linux whose guest is script(1): it opens /dev/ptmx, starts a
// job-control shell on the slave, and relays between that and its own terminal. The guests
// make only system calls, so every request reaches softty as a number and bytes.
//
// kernel.go and descriptor.go are the host, and libc.go, script.go and shell.go the guests.
//
//	go run ./examples/emulator
//	printf 'tty\nsize\ncat\nhello\n' | go run ./examples/emulator
package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func main() {
	if err := run(os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "emulator:", err)
		os.Exit(1)
	}
}

func run(keyboard *os.File, screen io.Writer) (err error) {
	size := termios.Winsize{Rows: 24, Cols: 80}
	if fd := int(keyboard.Fd()); term.IsTerminal(fd) {
		saved, rawErr := term.MakeRaw(fd)
		if rawErr != nil {
			return rawErr
		}
		defer func() { err = errors.Join(err, term.Restore(fd, saved)) }()
		if cols, rows, err := term.GetSize(fd); err == nil {
			size = termios.Winsize{Rows: uint16(rows), Cols: uint16(cols)}
		}
	}
	console, err := tty.New(tty.Config{Winsize: size})
	if err != nil {
		return err
	}
	k := new(kernel)
	if err := k.boot(console, script); err != nil {
		return err
	}
	// The guest greets once it has made the console raw. Keys from a pipe must not beat that.
	line := console.Line()
	if _, err = io.CopyN(screen, line, 1); err == nil {
		go func() {
			_, _ = io.Copy(line, keyboard) // however it ends, the input has
			_ = line.CloseWrite()
		}()
		_, err = io.Copy(screen, line) // until the guests have closed the console
	}
	err = errors.Join(err, line.Close()) // a hangup ends whatever still runs
	k.running.Wait()
	return err
}
