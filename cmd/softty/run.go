package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"syscall"

	"github.com/mattn/go-runewidth"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

const runHelp = `Usage: softty run [OPTION...] [-- COMMAND [ARG...]]

Run COMMAND (default $SHELL) on a software terminal, which does the echo, the
editing and the signals. Piped input is typed, and its end becomes EOF.
The linux dialect starts from the settings of your own terminal.
Signals are passed on. With redirected output, keys are taken only while
COMMAND waits for them, and in the background never.

  --dialect NAME    linux (default), hpux9, hpux11, illumos, macos or v7
  --stty 'WORDS'    change the first settings, in GNU stty's words
  --max-canon N     the longest line in bytes, from 2 to 16777216
  --wide-erase      erase a CJK character or an emoji whole
  --paced           send output at the set speed
  --intercept       answer the program's ioctls too: exact, but sudo may not work
  --try-intercept   the same if it can be had; if not, say so and go on without
  --trace FILE      log each key, settings change and signal
  --trace-secrets   also log the keys typed while echo is off

Examples:
  softty run --stty 'erase ^H -echoctl' -- bash
  softty run --paced --stty 300 -- cal
  seq 1 5000 | softty run --stty -echo -- wc -l

Exit status: the command's, or 128+N after signal N; 127 if it was not found,
126 if it cannot be executed, 125 if softty failed, 2 for bad usage.
`

const (
	exitFailed        = 125
	exitNotExecutable = 126
	exitNotFound      = 127
	exitSignal        = 128
)

type runOptions struct {
	terminal tty.Config
	wrap     wrap.Config
	trace    string
	command  []string
}

func parseRun(args []string) (o runOptions, err error) {
	var words []string
	flags := flag.NewFlagSet("run", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	dialect := flags.String("dialect", "linux", "")
	flags.Func("stty", "", addWords(&words))
	flags.IntVar(&o.terminal.MaxCanon, "max-canon", 0, "")
	wide := flags.Bool("wide-erase", false, "")
	flags.BoolVar(&o.terminal.Paced, "paced", false, "")
	flags.BoolVar(&o.wrap.Intercept, "intercept", false, "")
	flags.BoolVar(&o.wrap.TryIntercept, "try-intercept", false, "")
	flags.StringVar(&o.trace, "trace", "", "")
	flags.BoolVar(&o.terminal.TraceSecrets, "trace-secrets", false, "")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	flags.Visit(func(f *flag.Flag) {
		switch {
		case f.Name == "max-canon" && o.terminal.MaxCanon == 0:
			err = errors.New("--max-canon: a line limit of 0 is not between 2 and 16777216 (16 MiB)")
		case f.Name == "trace" && o.trace == "", f.Name == "trace-secrets" && o.terminal.TraceSecrets && o.trace == "":
			err = fmt.Errorf("--%s needs a file: --trace FILE", f.Name)
		}
	})
	if err != nil {
		return o, err
	}
	if o.terminal.Dialect, err = tty.LookupDialect(*dialect); err != nil {
		return o, err
	}
	if o.terminal.Attr = new(o.terminal.Dialect.Cooked); *dialect == "linux" {
		*o.terminal.Attr = hostSettings(*o.terminal.Attr)
	}
	if err := o.terminal.Attr.Stty(words...); err != nil {
		return o, fmt.Errorf("--stty: %w", err)
	}
	if *wide {
		o.terminal.Width = runewidth.StringWidth
	}
	if o.command = flags.Args(); len(o.command) == 0 {
		o.command = []string{cmp.Or(os.Getenv("SHELL"), "/bin/sh")}
	}
	// Tried now, so that a bad limit does not cost the user an old trace.
	_, err = tty.New(o.terminal)
	return o, err
}

// addWords is a flag that may be repeated, and takes several words each time.
func addWords(words *[]string) func(string) error {
	return func(s string) error {
		*words = append(*words, strings.Fields(s)...)
		return nil
	}
}

func runCommand(args []string) int {
	o, err := parseRun(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Print(runHelp)
		return 0
	} else if err != nil {
		fmt.Fprintf(os.Stderr, "softty run: %v; try softty run --help\n", err)
		return exitUsage
	}
	e, err := o.run()
	if err != nil {
		fmt.Fprintf(os.Stderr, "softty run: %v\n", err)
	}
	return e.finish()
}

// ending is how softty run ends.
type ending struct {
	status    int
	dieOf     syscall.Signal // if not 0, it does not exit
	tellGroup bool           // its process group gets that signal too
}

func (o runOptions) run() (e ending, err error) {
	if o.trace != "" {
		trace, openErr := createTrace(o.trace, o.terminal.TraceSecrets)
		if openErr != nil {
			return ending{status: exitFailed}, openErr
		}
		defer func() { e.status, err = trace.finish(e.status, err) }()
		o.terminal.Trace = trace
	}
	return runSession(o.terminal, exec.Command(o.command[0], o.command[1:]...), o.wrap)
}

// startStatus is the shell's exit status for a command that did not start.
func startStatus(cmd *exec.Cmd, err error) int {
	var path *fs.PathError
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return exitNotFound
	case cmd.Err != nil:
		return exitNotExecutable
	case !errors.As(err, &path) || path.Op != "fork/exec":
		return exitFailed
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
		return exitNotFound
	}
	return exitNotExecutable
}
