//go:build unix

// Command ptymaster feeds an ldisc by hand from a pty master. The pty is raw and
// stands for any byte stream with a keyboard and a screen at its far end; here a
// script plays that part.
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"syscall"

	"github.com/creack/pty"
	"golang.org/x/term"

	"github.com/softty/softty/ldisc"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(report io.Writer) (err error) {
	master, far, err := pty.Open()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, master.Close(), far.Close()) }()
	if _, err := term.MakeRaw(int(far.Fd())); err != nil {
		return err
	}
	if _, err := io.WriteString(far, "helo\x7flo\rone two\x17three\r\x04"); err != nil {
		return err
	}
	return serve(master, report)
}

// serve edits what arrives from master, echoes to it, and reports each line and
// event, until an end of file is typed.
func serve(master io.ReadWriter, report io.Writer) error {
	d, err := ldisc.New(ldisc.Config{})
	if err != nil {
		return err
	}
	in, buf := make([]byte, 4096), make([]byte, 4096)
	for keys := in[:0]; ; {
		if len(keys) == 0 {
			n, err := master.Read(in)
			if err != nil {
				return err
			}
			keys = in[:n]
		}
		keys = keys[d.Input(keys):] // the rest waits until the reads below make room

		for n := d.ReadOutput(buf); n > 0; n = d.ReadOutput(buf) {
			if _, err := master.Write(buf[:n]); err != nil {
				return err
			}
		}
		if ended, err := tell(d, report, buf); ended || err != nil {
			return err
		}
	}
}

// tell reports the events and lines that are waiting, and whether EOF was one.
func tell(d *ldisc.Discipline, report io.Writer, buf []byte) (ended bool, err error) {
	for event, ok := d.NextEvent(); ok && err == nil; event, ok = d.NextEvent() {
		_, err = fmt.Fprintln(report, "event:", event)
	}
	for err == nil {
		n, readErr := d.Read(buf)
		if readErr != nil {
			return !errors.Is(readErr, syscall.EAGAIN), nil
		}
		_, err = fmt.Fprintf(report, "line: %q\n", buf[:n])
	}
	return false, err
}
