package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/softty/softty/internal/testpty"
	"github.com/softty/softty/transcript"
)

const replayHelp = `Usage: softty replay [--check] [--kernel] FILE...

Play the cases of each transcript, and print them with what each action caused.
The ">" lines of the input are replaced. A FILE of - is standard input.

  --check    compare with the input's ">" lines, and print only the differences
  --kernel   play on a real Linux pty instead of the software terminal

Actions, one to a line; strings are Go literals, and # starts a comment line:

  case NAME        a new terminal
  dialect NAME     first only: linux (default), hpux9, hpux11, illumos, macos or v7
  stty WORDS       change settings
  type "..."       keys, a byte at a time
  paste "..."      keys, in one piece
  write "..."      the program writes
  read N           the program reads without blocking
  await N          the program starts a blocking read
  wait TIME        time passes, as in 100ms
  inq              count the readable bytes
  flush in|out|both, flow ooff|oon|ioff|ion
  break, parity "...", framing "..."   line faults

Limits: a file may have 64 MiB, and 4,000,000 lines that are not blank. One case
may cause 64 MiB of results. With --kernel, one case may have 1,000,000 actions
and typed keys, and may wait for 10 minutes in all.

Example:

  printf '%s\n' 'case erase' 'type "ab\x7f\r"' 'read 64' | softty replay -

Exit status: 0, 1 if --check found differences, 2 for bad usage or input.
`

// replayer plays files and keeps the score.
type replayer struct {
	check         bool
	play          func(transcript.Case) (transcript.Case, error)
	stdin         io.Reader
	stdout        io.Writer
	cases, differ int
}

func replayCommand(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	endBySignals()
	r := replayer{play: transcript.Case.Play, stdin: stdin, stdout: stdout}
	status := 0
	fail := func(err error) int {
		_, _ = fmt.Fprintf(stderr, "softty replay: %v\n", err)
		return 2
	}
	var files []string
options:
	for i, arg := range args {
		switch arg {
		case "--check", "-check":
			r.check = true
		case "--kernel", "-kernel":
			r.play = testpty.Play
		case "--help", "-help", "-h":
			if _, err := io.WriteString(stdout, replayHelp); err != nil {
				return fail(err)
			}
			return 0
		case "--":
			files = append(files, args[i+1:]...)
			break options
		default:
			if arg != "-" && strings.HasPrefix(arg, "-") {
				return fail(fmt.Errorf("unknown option %s; try softty replay --help", arg))
			}
			files = append(files, arg)
		}
	}
	if len(files) == 0 {
		return fail(errors.New("want a FILE, or - for standard input; try softty replay --help"))
	}
	for _, name := range files {
		if err := r.replayFile(name); err != nil {
			status = fail(err)
		}
	}
	if r.check && r.cases > 0 {
		_, _ = fmt.Fprintf(stderr, "%d of %d cases match\n", r.cases-r.differ, r.cases)
	}
	if status == 0 && r.differ > 0 {
		return 1
	}
	return status
}

func (r *replayer) load(name string) (*transcript.File, error) {
	if name == "-" {
		return transcript.Parse("stdin", r.stdin)
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return transcript.Parse(name, f)
}

func (r *replayer) replayFile(name string) error {
	f, err := r.load(name)
	if err != nil {
		return err
	}
	if r.check && len(f.Cases) == 0 {
		if name == "-" {
			name = "stdin"
		}
		return fmt.Errorf("%s: no cases to check", name)
	}
	for _, c := range f.Cases {
		played, err := r.play(c)
		if err != nil {
			return err
		}
		r.cases++
		var text string
		if !r.check {
			text = played.String() + "\n"
		} else if text = c.Diff(played); text != "" {
			r.differ++
		}
		if _, err := io.WriteString(r.stdout, text); err != nil {
			return err
		}
	}
	if !r.check {
		_, err = io.WriteString(r.stdout, (&transcript.File{Comments: f.Comments}).String())
	}
	return err
}
