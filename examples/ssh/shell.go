package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

const help = `echo WORDS     print the words
stty [WORDS]   show or change the terminal's settings
size           show the window's size, and again whenever it changes
sleep TIME     wait, as in "sleep 1m"
yes            print without end; ^S holds it and ^Q lets it go on
password       read a line without echo
key            wait ten seconds for one key, in raw mode
exit [STATUS]  leave, as ^D does
^C or a break (~B) interrupts a command.
`

// shell stands in for your program. It edits and echoes nothing itself.
type shell struct {
	process     *jobctl.Process
	file        *tty.File
	lines       *bufio.Reader
	interrupted chan struct{} // holds at most one signal, as a kernel keeps one pending
	hungUp      chan struct{} // closed
}

// openShell makes a process with t as its controlling terminal, so that ^C ends
// a blocked read or write with EINTR.
func openShell(t *tty.Terminal) (*shell, error) {
	sh := &shell{interrupted: make(chan struct{}, 1), hungUp: make(chan struct{})}
	hangUp := sync.OnceFunc(func() { close(sh.hungUp) })
	var err error
	sh.process, err = t.Dialect().NewTable().Start(jobctl.Options{OnSignal: func(_ *jobctl.Process, d jobctl.Delivery) {
		switch d.Signal {
		case jobctl.SIGINT, jobctl.SIGQUIT:
			post(sh.interrupted)
		case jobctl.SIGHUP:
			hangUp()
		}
	}})
	if err != nil {
		return nil, err
	}
	if err := errors.Join(
		sh.process.SetDisposition(jobctl.Catch, jobctl.SIGINT, jobctl.SIGQUIT, jobctl.SIGHUP),
		sh.process.SetDisposition(jobctl.Ignore, jobctl.SIGTSTP),
	); err != nil {
		return nil, err
	}
	if sh.file, err = t.Open(sh.process, 0); err != nil {
		return nil, err
	}
	sh.lines = bufio.NewReader(sh.file)
	return sh, nil
}

func post(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// exitStatus is the error by which a command ends the shell.
type exitStatus uint8

func (s exitStatus) Error() string { return fmt.Sprintf("exit %d", uint8(s)) }

// run runs one command or, given none, prompts for them. It returns the status.
func (sh *shell) run(command string) (status uint32) {
	defer sh.process.Exit()
	defer func() { _ = sh.file.Close() }()
	if command != "" {
		status, _ = sh.report(sh.execute(command))
		return status
	}
	prompt := "This is a software terminal. Try help.\n$ "
	for done := false; !done; prompt = "$ " {
		line, err := sh.ask(prompt)
		if err == nil || line != "" && errors.Is(err, io.EOF) { // the last line needs no newline
			err = sh.execute(line)
		}
		status, done = sh.report(err)
	}
	return status
}

// report shows how a command ended, and says whether the shell must end too.
func (sh *shell) report(err error) (status uint32, done bool) {
	var exit exitStatus
	switch {
	case err == nil:
		return 0, false
	case errors.As(err, &exit):
		return uint32(exit), true
	case errors.Is(err, io.EOF):
		_ = sh.printf("\n")
		return 0, true
	case errors.Is(err, syscall.EINTR):
		status, err = 128+uint32(jobctl.SIGINT), sh.printf("\ninterrupted\n")
	default:
		status, err = 1, sh.printf("%v\n", err)
	}
	// A terminal that cannot be written to has hung up.
	return status, err != nil && !errors.Is(err, syscall.EINTR)
}

func (sh *shell) printf(format string, args ...any) error {
	_, err := fmt.Fprintf(sh.file, format, args...)
	return err
}

// ask reads a line. ReadSlice bounds its length even after "stty -icanon".
func (sh *shell) ask(prompt string) (string, error) {
	if err := sh.printf("%s", prompt); err != nil {
		return "", err
	}
	line, err := sh.lines.ReadSlice('\n')
	select {
	case <-sh.interrupted: // it was not meant for the command on this line
	default:
	}
	return strings.TrimSuffix(string(line), "\n"), err
}

func (sh *shell) execute(line string) error {
	words := strings.Fields(line)
	if len(words) == 0 {
		return nil
	}
	name, args := words[0], words[1:]
	switch name {
	case "help":
		return sh.printf("%s", help)
	case "echo":
		return sh.printf("%s\n", strings.Join(args, " "))
	case "stty":
		return sh.stty(args)
	case "size":
		return sh.size()
	case "sleep":
		return sh.sleep(strings.Join(args, " "))
	case "yes":
		return sh.yes()
	case "key":
		return sh.key()
	case "password":
		return sh.password()
	case "exit":
		return parseExit(args)
	}
	return fmt.Errorf("%q is not a command; try help", name)
}

func parseExit(args []string) error {
	if len(args) == 0 {
		return exitStatus(0)
	}
	status, err := strconv.ParseUint(strings.Join(args, " "), 10, 8)
	if err != nil {
		return errors.New("exit: the status must be from 0 to 255")
	}
	return exitStatus(status)
}

func (sh *shell) stty(words []string) error {
	attr, err := sh.file.Attr()
	if err != nil {
		return err
	}
	if len(words) == 0 || len(words) == 1 && words[0] == "-a" {
		return sh.printf("%v\n", attr)
	}
	if err := attr.Stty(words...); err != nil {
		return err
	}
	return sh.file.SetAttr(termios.Drain, attr)
}

func (sh *shell) size() error {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	for sizes := sh.file.Terminal().Sizes(ctx); ; {
		select {
		case size := <-sizes: // after a hangup it is closed, and the write fails
			if err := sh.printf("%d rows, %d columns\n", size.Rows, size.Cols); err != nil {
				return err
			}
		case <-sh.interrupted:
			return syscall.EINTR
		case <-sh.hungUp:
			return io.EOF
		}
	}
}

func (sh *shell) sleep(length string) error {
	d, err := time.ParseDuration(length)
	if err != nil {
		return fmt.Errorf("sleep: %q is not a time such as 30s", length)
	}
	if err := sh.printf("sleeping\n"); err != nil {
		return err
	}
	select {
	case <-time.After(d):
		return sh.printf("awake\n")
	case <-sh.interrupted:
		return syscall.EINTR
	case <-sh.hungUp:
		return io.EOF
	}
}

func (sh *shell) yes() error {
	for {
		select {
		case <-sh.interrupted: // between two writes, so neither saw EINTR
			return syscall.EINTR
		default:
		}
		if err := sh.printf("y\n"); err != nil {
			return err
		}
	}
}

func (sh *shell) password() error {
	saved, err := sh.file.Attr()
	if err != nil {
		return err
	}
	quiet := saved
	quiet.Lflag &^= termios.ECHO
	if err := sh.file.SetAttr(termios.Flush, quiet); err != nil {
		return err
	}
	secret, err := sh.ask("Password: ")
	if err := errors.Join(err, sh.file.SetAttr(termios.Now, saved)); err != nil {
		return err
	}
	return sh.printf("\nthat was %d bytes\n", len(secret))
}

func (sh *shell) key() error {
	restore, err := sh.file.MakeRaw("opost")
	if err != nil {
		return err
	}
	key := make([]byte, 16)
	n, err := 0, sh.printf("Press a key.\n")
	if err == nil && sh.file.PollFor(tty.Readable, 10*time.Second) != 0 {
		n, err = sh.file.Read(key)
	}
	if err := errors.Join(err, restore()); err != nil {
		return err
	}
	return sh.printf("that was %q\n", key[:n])
}
