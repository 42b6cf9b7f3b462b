package tty_test

// These tests follow sections of the historic manuals through the whole device,
// with processes.

import (
	"io"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

const (
	manualHPUX    = "hpux9 hpux11"
	manualSystemV = "hpux9 hpux11 illumos"
	manualAll     = "hpux9 hpux11 illumos v7"
)

// manualLogin is a cooked terminal without ECHO, opened by a shell, which has
// started a job in a background group. Both catch every signal of a terminal.
type manualLogin struct {
	*testing.T
	dialect            string
	term               *tty.Terminal
	shell, job         *jobctl.Process
	shellFile, jobFile *tty.File
	caught             []string
}

func manualEach(t *testing.T, dialects string, test func(*manualLogin)) {
	manualEachWith(t, dialects, tty.Config{}, test)
}

func manualEachWith(t *testing.T, dialects string, c tty.Config, test func(*manualLogin)) {
	for _, name := range strings.Fields(dialects) {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { test(manualNewLogin(t, name, c)) })
		})
	}
}

func manualNewLogin(t *testing.T, name string, c tty.Config) *manualLogin {
	dialect, err := tty.LookupDialect(name)
	require.NoError(t, err)
	l := &manualLogin{T: t, dialect: name}
	c.Dialect, c.Attr = dialect, &dialect.Cooked
	l.term, err = tty.New(c)
	l.ok(err)
	t.Cleanup(func() { assert.NoError(t, l.term.Close()) })
	l.stty("-echo")

	table := &jobctl.Table{Rules: dialect.Jobs}
	l.shell, err = table.Start(l.named("shell"))
	l.ok(err)
	l.ok(l.shell.SetDisposition(jobctl.Catch, jobctl.SIGHUP, jobctl.SIGINT, jobctl.SIGQUIT, jobctl.SIGTSTP,
		jobctl.SIGTTIN, jobctl.SIGTTOU, jobctl.SIGWINCH, jobctl.SIGIO, jobctl.SIGINFO))
	l.shellFile, err = l.term.Open(l.shell, 0)
	l.ok(err)
	l.job, err = l.shell.Fork(l.named("job"))
	l.ok(err)
	l.ok(l.job.Setpgid(0, 0))
	l.jobFile, err = l.shellFile.Dup(l.job)
	l.ok(err)
	return l
}

func (l *manualLogin) named(name string) jobctl.Options {
	return jobctl.Options{OnSignal: func(_ *jobctl.Process, d jobctl.Delivery) {
		l.caught = append(l.caught, name+" "+d.Signal.String())
	}}
}

func (l *manualLogin) ok(err error) {
	l.Helper()
	require.NoError(l, err)
}

func (l *manualLogin) stty(words string) {
	a := l.term.Attr()
	l.ok(a.Stty(strings.Fields(words)...))
	l.ok(l.term.SetAttr(a))
}

func (l *manualLogin) press(keys string) {
	_, err := io.WriteString(l.term.Line(), keys)
	l.ok(err)
}

// delivered checks the signals since it was last called.
func (l *manualLogin) delivered(want ...string) {
	l.Helper()
	assert.ElementsMatch(l, want, l.caught)
	l.caught = nil
}

func manualRead(f *tty.File) error {
	_, err := f.Read(make([]byte, 64))
	return err
}

func manualWrite(f *tty.File) error {
	_, err := f.Write([]byte("x"))
	return err
}

func manualModify(f *tty.File) error { return f.SetAttr(termios.Now, f.Terminal().Attr()) }

func TestManualKeysSignalTheForeground(t *testing.T) {
	manualEach(t, manualSystemV, func(l *manualLogin) {
		l.stty("intr ^C susp ^Z")
		l.press("\x03")
		l.delivered("shell SIGINT")
		l.ok(l.shellFile.SetForeground(l.job.PID()))
		l.press("\x03\x1c\x1a")
		l.ok(l.term.Line().SendBreak())
		l.delivered("job SIGINT", "job SIGQUIT", "job SIGTSTP", "job SIGINT")
	})
	manualEach(t, "illumos", func(l *manualLogin) {
		l.press("\x14")
		l.delivered("shell SIGINFO")
	})
	manualEach(t, "v7", func(l *manualLogin) {
		l.press("\x7f\x1c")
		l.delivered("shell SIGINT", "job SIGINT", "shell SIGQUIT", "job SIGQUIT")
	})
}

func TestManualControllingTerminal(t *testing.T) {
	manualEach(t, manualAll, func(l *manualLogin) {
		l.ok(l.jobFile.Close())
		f, err := tty.OpenControlling(l.job, 0)
		l.ok(err)
		assert.Same(l, l.term, f.Terminal(), "inherited, even with no descriptor")
	})
	manualEach(t, manualSystemV, func(l *manualLogin) {
		leader, err := l.shell.Fork(l.named("leader"))
		l.ok(err)
		l.ok(leader.Setsid())
		_, err = l.term.Open(leader, 0)
		l.ok(err)
		_, err = tty.OpenControlling(leader, 0)
		assert.ErrorIs(l, err, syscall.ENXIO, "setsid ends the link, and another session has the terminal")

		l.ok(l.shellFile.SetForeground(l.job.PID()))
		l.shell.Exit()
		l.delivered("job SIGHUP")
		if l.dialect != "illumos" {
			assert.ErrorIs(l, manualWrite(l.jobFile), syscall.EIO, "as after a disconnect")
		}

		_, err = l.term.Open(leader, tty.NoCTTY)
		l.ok(err)
		assert.Nil(l, leader.Terminal())
		f, err := l.term.Open(leader, 0)
		l.ok(err)
		group, err := f.Foreground()
		l.ok(err)
		assert.Equal(l, leader.PID(), group)
	})
}

func TestManualGroupsAndSessions(t *testing.T) {
	manualEach(t, manualSystemV, func(l *manualLogin) {
		child, err := l.job.Fork(jobctl.Options{})
		l.ok(err)
		session, err := l.devTTY(child).Session()
		l.ok(err)
		assert.Equal(l, l.shell.PID(), session, "a child joins its parent's session")

		l.ok(child.Setsid())
		assert.Nil(l, child.Terminal())
		assert.ErrorIs(l, l.job.Setpgid(0, child.PID()), syscall.EPERM, "a group lies within one session")
		assert.ErrorIs(l, l.shellFile.SetForeground(child.PID()), syscall.EPERM)
	})
}

func TestManualOnlyTheFirstTerminalControls(t *testing.T) {
	manualEach(t, manualAll, func(l *manualLogin) {
		second := newRig(l.T, tty.Config{Dialect: l.term.Dialect()}, "")
		_, err := second.term.Open(l.shell, 0)
		l.ok(err)
		assert.Same(l, l.term, l.devTTY(l.shell).Terminal())
	})
}

func TestManualAccessControl(t *testing.T) {
	callers := map[string]func(*manualLogin){
		"catching": func(*manualLogin) {},
		"ignoring": func(l *manualLogin) { l.ok(l.job.SetDisposition(jobctl.Ignore, jobctl.SIGTTIN, jobctl.SIGTTOU)) },
		"blocking": func(l *manualLogin) { l.ok(l.job.Block(jobctl.SIGTTIN, jobctl.SIGTTOU)) },
		"orphaned": func(l *manualLogin) {
			child, err := l.job.Fork(jobctl.Options{})
			l.ok(err)
			l.jobFile, err = l.jobFile.Dup(child)
			l.ok(err)
			l.job.Exit()
		},
	}
	for _, c := range []struct {
		name, on, stty string
		call           func(*tty.File) error
		signal         string // for a caller that would take it; "" if anyone may call
		held           error  // for one that ignores or blocks it
	}{
		{"read", manualSystemV, "-tostop", manualRead, "SIGTTIN", syscall.EIO},
		{"write", manualSystemV, "-tostop", manualWrite, "", nil},
		{"write under TOSTOP", manualSystemV, "tostop", manualWrite, "SIGTTOU", nil},
		{"TOSTOP needs no IEXTEN", manualHPUX, "tostop -iexten", manualWrite, "SIGTTOU", nil},
		{"TOSTOP needs IEXTEN", "illumos", "tostop -iexten", manualWrite, "", nil},
		{"ioctl", manualHPUX, "-tostop", manualModify, "SIGTTOU", nil},
		{"ioctl", "illumos", "-tostop", manualModify, "", nil},
		{"ioctl under TOSTOP", manualSystemV, "tostop", manualModify, "SIGTTOU", nil},
		{"read", "v7", "tostop", manualRead, "", nil},
		{"write", "v7", "tostop", manualWrite, "", nil},
	} {
		for caller, prepare := range callers {
			t.Run(c.name+", "+caller, func(t *testing.T) {
				manualEach(t, c.on, func(l *manualLogin) {
					l.stty(c.stty)
					l.press("line\n")
					prepare(l)
					want := c.held
					var signals []string
					if c.signal != "" && caller == "catching" {
						want, signals = syscall.EINTR, []string{"job " + c.signal}
					} else if c.signal != "" && caller == "orphaned" {
						want = syscall.EIO
					}
					assert.ErrorIs(l, c.call(l.jobFile), want)
					l.delivered(signals...)
				})
			})
		}
	}
}

func TestManualModemDisconnect(t *testing.T) {
	for dialects, want := range map[string][]string{
		manualHPUX: {"shell SIGHUP"},
		"illumos":  {"shell SIGHUP", "job SIGTSTP"},
		"v7":       {"shell SIGHUP", "job SIGHUP"},
	} {
		manualEach(t, dialects, func(l *manualLogin) {
			if l.dialect != "v7" {
				l.ok(l.shellFile.SetForeground(l.job.PID()))
			}
			l.press("unread\n")
			l.ok(l.term.Line().SetModem(termios.TIOCM_CAR, false))
			l.delivered(want...)
			assert.ErrorIs(l, manualRead(l.jobFile), io.EOF)
		})
	}
	manualEach(t, "illumos", func(l *manualLogin) {
		l.ok(l.term.Line().SetModem(termios.TIOCM_CAR, false))
		assert.ErrorIs(l, manualRead(l.jobFile), syscall.EINTR, "access control goes on")
		l.delivered("shell SIGHUP", "job SIGTTIN")
	})
}

func TestManualWriterIsSuspendedAndResumed(t *testing.T) {
	manualEach(t, manualAll, func(l *manualLogin) {
		text, done := strings.Repeat("0123456789", 30_000), make(chan error, 1)
		l.press("\x13")
		go func() {
			_, err := io.WriteString(l.shellFile, text)
			done <- err
		}()
		time.Sleep(time.Hour)
		require.Empty(l, done)
		l.press("\x11")
		screen := make([]byte, len(text))
		_, err := io.ReadFull(l.term.Line(), screen)
		l.ok(err)
		l.ok(<-done)
		assert.Equal(l, text, string(screen))
	})
}

func TestManualAsynchronousIO(t *testing.T) {
	manualEach(t, manualHPUX, func(l *manualLogin) {
		l.press("off\n")
		l.ok(manualRead(l.shellFile))
		l.ok(l.shellFile.SetAsync(true))
		l.press("unfinished")
		l.delivered()
		l.press("\n")
		l.press("more\n")
		l.delivered("shell SIGIO") // to the first opener, and only from none to some

		l.ok(l.shellFile.Flush(termios.TCIFLUSH))
		l.ok(l.shellFile.SetOwner(l.job.PID()))
		l.press("\n")
		l.delivered("job SIGIO")

		l.ok(manualRead(l.shellFile))
		l.job.Exit()
		l.press("\n")
		l.delivered()
	})
}

func TestManualProcessGroupControlCharacters(t *testing.T) {
	manualEach(t, manualHPUX, func(l *manualLogin) {
		const off = termios.Disabled
		chars, err := l.shellFile.Ltchars()
		l.ok(err)
		assert.Equal(l, termios.Ltchars{Susp: off, Dsusp: off, Reprint: off, Discard: off, Werase: off, Lnext: off}, chars)
		chars.Susp, chars.Dsusp = 0x1a, 0x19
		l.ok(l.shellFile.SetLtchars(chars))
		chars.Werase = 0x17
		assert.ErrorIs(l, l.shellFile.SetLtchars(chars), syscall.EINVAL)

		l.press("\x1a")
		l.delivered("shell SIGTSTP")
		l.press("a\x19\n")
		l.delivered()
		l.ok(manualRead(l.shellFile))
		l.delivered("shell SIGTSTP")
	})
}

func TestManualWindowSize(t *testing.T) {
	manualEach(t, manualSystemV, func(l *manualLogin) {
		size, err := l.jobFile.Winsize()
		l.ok(err)
		assert.Zero(l, size)
		l.ok(l.shellFile.SetWinsize(size))
		l.delivered()
		size.Ypixel = 1
		l.ok(l.shellFile.SetWinsize(size))
		l.delivered("shell SIGWINCH")
	})
}
