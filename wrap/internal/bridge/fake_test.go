package bridge_test

import (
	"errors"
	"io"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/base/relay"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap/internal/bridge"
)

// fakePty is a pty in which nothing happens unless the test makes it. Its discipline
// is our own model of Linux's.
type fakePty struct {
	ld       *ldisc.Discipline
	inFlight []byte
	status   bridge.Status
	winsize  termios.Winsize
	now, due time.Time
	activity bridge.Activity
	uses     []bridge.Use

	stalled    bool // the worker runs only for a poll that finds nothing
	room       int  // if not 0, the most that the next Write takes
	calls      []string
	onUnread   func() // each runs before that call
	onAttr     func()
	onActivity func()
}

func (f *fakePty) Uses(bool) (uses []bridge.Use) {
	uses, f.uses = f.uses, nil
	return uses
}

func (*fakePty) ReportReads(bool) {}

func (f *fakePty) EndExclusive() { f.calls = append(f.calls, "nxcl") }

func (f *fakePty) work() { f.inFlight = f.inFlight[f.ld.Input(f.inFlight):] }

func (f *fakePty) Read() bridge.Packet {
	if f.status != 0 {
		return bridge.Packet{Status: f.Status()}
	}
	buf := make([]byte, 4096)
	return bridge.Packet{Output: buf[:f.ld.ReadOutput(buf)]}
}

func (f *fakePty) Status() (s bridge.Status) {
	s, f.status = f.status, 0
	return s
}

func (f *fakePty) Write(p []byte) int {
	if f.room > 0 {
		p, f.room = p[:f.room], 0
	}
	f.calls = append(f.calls, "write")
	f.inFlight = append(f.inFlight, p...)
	return len(p)
}

func (f *fakePty) Unread() (int, bool) {
	if f.onUnread != nil {
		f.onUnread()
	}
	if !f.ld.Readable() {
		f.work()
	}
	return f.ld.InputLen(), f.ld.Readable()
}

func (f *fakePty) ReadBack() (int, bool) {
	data, ok := f.read(4096)
	return len(data), ok
}

// read is a non-blocking read of the slave.
func (f *fakePty) read(size int) (data string, ok bool) {
	if !f.ld.HasInput() {
		f.work()
	}
	buf := make([]byte, size)
	n, err := f.ld.Read(buf)
	return string(buf[:n]), !errors.Is(err, syscall.EAGAIN)
}

func (f *fakePty) Print(p []byte) int { return f.ld.Write(p) }

func (f *fakePty) FlushInput() {
	f.calls = append(f.calls, "flush")
	f.ld.Flush(termios.TCIFLUSH)
	f.inFlight, f.status = nil, f.status|bridge.FlushedInput
}

func (f *fakePty) SetStopped(stopped bool) {
	if stopped {
		f.calls, f.status = append(f.calls, "stop"), f.status&^bridge.Started|bridge.Stopped
	} else {
		f.calls, f.status = append(f.calls, "start"), f.status&^bridge.Stopped|bridge.Started
	}
}

func (f *fakePty) Signal(s jobctl.Signal) { f.calls = append(f.calls, s.String()) }

func (f *fakePty) Attr() (termios.Termios, error) {
	if f.onAttr != nil {
		f.onAttr()
	}
	return f.ld.Attr(), nil
}

func (f *fakePty) SetAttr(a termios.Termios) (termios.Termios, error) {
	if (a.Lflag|f.ld.Attr().Lflag)&termios.EXTPROC != 0 {
		f.status |= bridge.Touched
	}
	f.ld.SetAttr(a)
	return f.ld.Attr(), nil
}

func (f *fakePty) Winsize() (termios.Winsize, error) { return f.winsize, nil }
func (f *fakePty) SetWinsize(w termios.Winsize)      { f.winsize = w }
func (f *fakePty) Now() time.Time                    { return f.now }
func (f *fakePty) ClearCopies()                      {}

func (f *fakePty) Activity() bridge.Activity {
	if f.onActivity != nil {
		f.onActivity()
	}
	return f.activity
}

func (f *fakePty) Yield(time.Duration) {
	if f.now = f.now.Add(time.Millisecond); !f.stalled {
		f.work()
	}
}

func (f *fakePty) WakeAt(at time.Time) {
	if f.due.IsZero() || at.Before(f.due) {
		f.due = at
	}
}

// rig is a terminal bridged to a fake pty.
type rig struct {
	*testing.T
	*fakePty
	term        *tty.Terminal
	relay       relay.Relay
	bridge      *bridge.Bridge
	intercepted bool
}

func newRig(t *testing.T, intercepted bool, dialect *tty.Dialect) *rig {
	kernel, err := ldisc.New(ldisc.Config{})
	require.NoError(t, err)
	r := &rig{T: t, fakePty: &fakePty{ld: kernel, now: time.Unix(1000, 0)}, intercepted: intercepted}
	r.term, err = tty.New(tty.Config{Dialect: dialect, Attr: &dialect.Cooked})
	require.NoError(t, err)
	r.term.Line().SetNonblock(true)
	r.relay, err = r.term.OpenRelay(func(term relay.Terminal) (_ relay.Host, err error) {
		r.bridge, err = bridge.New(term, bridge.Config{Pty: r.fakePty, Programs: r.fakePty, Dialect: &dialect.Dialect, Intercepted: intercepted})
		return r.bridge, err
	})
	require.NoError(t, err)
	r.step()
	return r
}

func bothBackEnds(t *testing.T, test func(*rig)) {
	t.Run("framed", func(t *testing.T) { test(newRig(t, true, tty.Linux())) })
	t.Run("extproc", func(t *testing.T) { test(newRig(t, false, tty.Linux())) })
}

func (r *rig) step() {
	r.due = time.Time{}
	r.relay.Do(func() { r.bridge.Step(false) })
}

// pass lets time go by, with a step at each wake-up.
func (r *rig) pass(d time.Duration) {
	end := r.now.Add(d)
	for steps := 0; !r.due.IsZero() && !r.due.After(end); steps++ {
		require.Less(r.T, steps, 10_000, "the bridge never rests")
		if r.now = r.now.Add(100 * time.Microsecond); r.due.After(r.now) {
			r.now = r.due
		}
		r.step()
	}
	r.now = end
}

func (r *rig) keys(text string) {
	_, err := io.WriteString(r.term.Line(), text)
	require.NoError(r.T, err)
}

// stty changes the settings as the program would.
func (r *rig) stty(words string) {
	get, set := r.term.Attr, r.term.SetAttr
	if !r.intercepted {
		get, set = r.ld.Attr, func(a termios.Termios) error {
			_, err := r.SetAttr(a)
			return err
		}
	}
	a := get()
	require.NoError(r.T, a.Stty(strings.Fields(words)...))
	require.NoError(r.T, set(a))
}

func (r *rig) screen() string {
	text, _ := io.ReadAll(r.term.Line()) // it ends with EAGAIN
	return string(text)
}

// lines reads until there is no more, with a step after each read.
func (r *rig) lines() (all []string) {
	for r.step(); ; r.step() {
		data, ok := r.read(8192)
		if !ok {
			return all
		}
		all = append(all, data)
	}
}

// leftOver ends the bridge, and returns what the terminal's next reader gets.
func (r *rig) leftOver() (all []string) {
	r.relay.Do(r.bridge.Close)
	r.relay.Close()
	f, err := r.term.Open(nil, tty.NonBlock)
	require.NoError(r.T, err)
	for buf := make([]byte, 8192); ; {
		n, err := f.Read(buf)
		if errors.Is(err, syscall.EAGAIN) {
			return all
		}
		all = append(all, string(buf[:n]))
	}
}
