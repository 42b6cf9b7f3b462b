// Shell is a job-control shell whose jobs are goroutines. There is no kernel pty
// beneath it: echo, editing, ^C, ^Z and the stopping of background readers all
// come from softty. Type "help" for its commands.
//
//	go run ./examples/shell
//	printf 'count 3\nsleep 60 &\njobs\n' | go run ./examples/shell
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/term"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func main() {
	if err := run(os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "shell:", err)
		os.Exit(1)
	}
}

func run(keyboard *os.File, screen io.Writer) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	attr := tty.Linux().Initial
	if fd := int(keyboard.Fd()); term.IsTerminal(fd) {
		saved, rawErr := term.MakeRaw(fd)
		if rawErr != nil {
			return rawErr
		}
		defer func() { err = errors.Join(err, term.Restore(fd, saved)) }()
	} else {
		attr.Lflag &^= termios.ECHO
		attr.Oflag &^= termios.ONLCR
	}
	t, err := tty.New(tty.Config{Attr: &attr})
	if err != nil {
		return err
	}
	sh, err := newShell(t)
	if err != nil {
		return err
	}
	line := t.Line()
	context.AfterFunc(ctx, func() { _ = line.Close() }) // a hangup ends the shell

	go func() {
		_, _ = io.Copy(line, keyboard) // however it ends, the input has
		_ = line.CloseWrite()
	}()
	done := make(chan error, 1)
	go func() { done <- sh.run() }()
	_, err = io.Copy(screen, line) // until the shell and its jobs have closed the terminal
	if ctx.Err() != nil {
		err = nil
	}
	return errors.Join(err, t.Close(), <-done)
}
