package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// portOptions are those of every command that makes serial ports.
type portOptions struct {
	terminal tty.Config
	words    []string
	trace    string
	command  []string
}

func (o *portOptions) addFlags(flags *flag.FlagSet) {
	flags.SetOutput(io.Discard)
	flags.Func("stty", "", addWords(&o.words))
	flags.Func("trace", "", parsePath(&o.trace))
}

// applyWords makes the first settings, once the flags have been parsed.
func (o *portOptions) applyWords() error {
	attr := termios.Default()
	attr.MakeRaw()
	if err := attr.Stty(append([]string{"9600", "clocal", "hupcl"}, o.words...)...); err != nil {
		return fmt.Errorf("--stty: %w", err)
	}
	o.terminal.Attr = &attr
	return nil
}

func parsePath(path *string) func(string) error {
	return func(s string) error {
		if *path = s; s == "" {
			return errors.New("it needs a path")
		}
		return nil
	}
}

// usage answers arguments that did not parse, and returns the exit status.
func usage(name, help string, err error) int {
	if errors.Is(err, flag.ErrHelp) {
		fmt.Print(help)
		return 0
	}
	tell(name, fmt.Sprintf("%v; try softty %s --help", err, name))
	return exitUsage
}

func tell(name, text string) {
	for line := range strings.SplitSeq(text, "\n") {
		fmt.Fprintf(os.Stderr, "softty %s: %s\n", name, line)
	}
}
