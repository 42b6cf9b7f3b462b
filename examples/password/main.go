// Command password asks for a name and a password on an in-process terminal,
// with no kernel pty. A scripted user types at it, mistakes included.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(screen io.Writer) error {
	t, err := tty.New(tty.Config{})
	if err != nil {
		return err
	}
	f, err := t.Open(nil, 0)
	if err != nil {
		return err
	}
	done := make(chan error)
	go func() { done <- errors.Join(login(f), f.Close()) }()
	return errors.Join(user(t.Line(), screen), t.Close(), <-done)
}

// login is the program. It sees finished lines, and never the editing.
func login(f *tty.File) error {
	name, err := ask(f, "login: ")
	if err != nil {
		return err
	}
	saved, err := f.Attr()
	if err != nil {
		return err
	}
	quiet := saved
	quiet.Lflag = quiet.Lflag&^termios.ECHO | termios.ECHONL
	// Echo goes off before the prompt appears, or a quick typist would beat it.
	if err := f.SetAttr(termios.Flush, quiet); err != nil {
		return err
	}
	password, err := ask(f, "password: ")
	if err := errors.Join(err, f.SetAttr(termios.Now, saved)); err != nil {
		return err
	}
	_, err = fmt.Fprintf(f, "%s typed a password of %d characters\n", name, len(password))
	return err
}

func ask(f *tty.File, prompt string) (string, error) {
	if _, err := io.WriteString(f, prompt); err != nil {
		return "", err
	}
	// A canonical read returns one line, so the buffer takes nothing beyond it.
	line, err := bufio.NewReader(f).ReadString('\n')
	return strings.TrimSuffix(line, "\n"), err
}

// user answers each prompt, and copies all that the terminal shows to screen.
func user(line *tty.Line, screen io.Writer) error {
	shown := bufio.NewReader(io.TeeReader(line, screen))
	for _, keys := range []string{"guesy\x7ft\r", "oops\x15sesame\r"} {
		if _, err := shown.ReadString(':'); err != nil {
			return err
		}
		if _, err := io.WriteString(line, keys); err != nil {
			return err
		}
	}
	_, err := io.Copy(io.Discard, shown)
	return err
}
