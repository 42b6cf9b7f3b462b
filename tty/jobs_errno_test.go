package tty_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty"
)

// routedGuest is a process whose system calls a host routes to a terminal.
type routedGuest struct {
	term *tty.Terminal
	proc *jobctl.Process
	file *tty.File
}

// newRoutedGuest returns a shell's grandchild, in a background group.
func newRoutedGuest(t *testing.T, d *tty.Dialect) (g routedGuest) {
	var err error
	g.term, err = tty.New(tty.Config{Dialect: d})
	require.NoError(t, err)
	g.proc, err = d.NewTable().Start(jobctl.Options{})
	require.NoError(t, err)
	f, err := g.term.Open(g.proc, tty.NonBlock)
	require.NoError(t, err)
	for range 2 {
		g.proc, err = g.proc.Fork(jobctl.Options{})
		require.NoError(t, err)
		require.NoError(t, g.proc.Setpgid(0, 0))
	}
	g.file, err = f.Dup(g.proc)
	require.NoError(t, err)
	return g
}

// routedCalls are the calls of the table in docs/job-control.md, with good
// arguments and bad.
func routedCalls(d *tty.Dialect) map[string]func(routedGuest) error {
	failure := func(_ any, err error) error { return err }
	calls := map[string]func(routedGuest) error{
		"open":           func(g routedGuest) error { return failure(g.term.Open(g.proc, tty.NonBlock)) },
		"open bad flags": func(g routedGuest) error { return failure(g.term.Open(g.proc, ^tty.OpenFlag(0))) },
		"open /dev/tty":  func(g routedGuest) error { return failure(tty.OpenControlling(g.proc, 0)) },
		"read":           func(g routedGuest) error { return failure(g.file.Read(make([]byte, 1))) },
		"write":          func(g routedGuest) error { return failure(g.file.Write([]byte("x"))) },
		"unknown ioctl":  func(g routedGuest) error { return g.file.Ioctl(0xdead, nil) },
		"F_GETFL":        func(g routedGuest) error { return failure(g.file.Flags()) },
		"F_SETFL":        func(g routedGuest) error { return g.file.SetFlags(^tty.OpenFlag(0)) },
		"O_ASYNC":        func(g routedGuest) error { return g.file.SetAsync(true) },
		"F_SETOWN":       func(g routedGuest) error { return g.file.SetOwner(99) },
		"dup":            func(g routedGuest) error { return failure(g.file.Dup(g.proc)) },
		"close":          func(g routedGuest) error { return g.file.Close() },
		"fork":           func(g routedGuest) error { return failure(g.proc.Fork(jobctl.Options{PID: 1})) },
		"vfork":          func(g routedGuest) error { return failure(g.proc.Vfork(jobctl.Options{PID: -1})) },
		"execve":         func(g routedGuest) error { return g.proc.Exec() },
		"setsid":         func(g routedGuest) error { return g.proc.Setsid() },
		"setpgid":        func(g routedGuest) error { return g.proc.Setpgid(0, 99) },
		"getsid":         func(g routedGuest) error { return failure(g.proc.Getsid(99)) },
		"getpgid":        func(g routedGuest) error { return failure(g.proc.Getpgid(99)) },
		"kill":           func(g routedGuest) error { return g.proc.Kill(99, 200) },
		"sigaction":      func(g routedGuest) error { return g.proc.SetDisposition(jobctl.Catch, jobctl.SIGKILL) },
		"sigprocmask":    func(g routedGuest) error { return g.proc.Block(0) },
		"wait":           func(g routedGuest) error { return g.proc.Reap() },
	}
	for _, info := range d.ABI.Requests() {
		for name, arg := range map[string][]byte{
			"nothing": nil, "zeros": make([]byte, info.Size), "ones": bytes.Repeat([]byte{0xff}, info.Size),
		} {
			calls[info.Request.String()+" of "+name] = func(g routedGuest) error {
				return g.file.Ioctl(info.Number, bytes.Clone(arg))
			}
		}
	}
	return calls
}

func TestRoutedCallsFailWithAnErrno(t *testing.T) {
	for state, enter := range map[string]func(routedGuest){
		"background": func(routedGuest) {},
		"unchecked": func(g routedGuest) {
			require.NoError(t, g.proc.SetDisposition(jobctl.Ignore, jobctl.SIGTTIN, jobctl.SIGTTOU))
		},
		"orphaned":   func(g routedGuest) { g.proc.Parent().Exit() },
		"killed":     func(g routedGuest) { g.proc.Signal(jobctl.SIGKILL) },
		"a zombie":   func(g routedGuest) { g.proc.ExitAsZombie() },
		"hung up":    func(g routedGuest) { require.NoError(t, g.term.Line().Close()) },
		"closed":     func(g routedGuest) { require.NoError(t, g.file.Close()) },
		"all closed": func(g routedGuest) { require.NoError(t, g.term.Close()) },
	} {
		for _, d := range []*tty.Dialect{tty.Linux(), tty.HPUX9(), tty.HPUX11(), tty.Illumos(), tty.V7(), tty.MacOS()} {
			synctest.Test(t, func(t *testing.T) {
				for name, call := range routedCalls(d) {
					g := newRoutedGuest(t, d)
					enter(g)
					done := make(chan error, 1)
					go func() { done <- call(g) }()
					synctest.Wait()
					g.proc.Signal(jobctl.SIGKILL) // this ends a call that waits
					err := <-done
					_, found := errors.AsType[syscall.Errno](err)
					switch {
					case err == nil, found:
					case name == "read" && errors.Is(err, io.EOF), name == "write" && errors.Is(err, io.ErrShortWrite):
					case (state == "closed" || state == "all closed") && errors.Is(err, os.ErrClosed):
					default:
						assert.Fail(t, "no errno", "%s, %s, %s: %v", d.Name, state, name, err)
					}
					_ = g.term.Close() // it may be closed already
				}
			})
		}
	}
}

func TestNewTableFollowsTheDialect(t *testing.T) {
	table := tty.HPUX9().NewTable()
	assert.Equal(t, jobctl.HPUX(), table.Rules)
	assert.Zero(t, table.Len())
}
