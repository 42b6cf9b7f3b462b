package ttytest

import (
	"errors"
	"reflect"
	"runtime"
	"testing"

	"github.com/softty/softty/tty"
)

// NewKernel is [New] on a bare kernel pty, from creack/pty, with nothing of softty
// between the test and the program. Run a test on both to check one against the other.
//
// Of the Config it takes the Winsize and, on Linux, the Attr. [Terminal.Go],
// [Terminal.Device] and [Terminal.ExpectSignal] fail the test, since they need the
// software terminal. It builds for macOS and the BSDs, but has been run only on Linux.
func NewKernel(tb testing.TB, c tty.Config) *Terminal {
	tb.Helper()
	t := newTerminal(tb, c)
	l, err := kernelLineFor(t.config)
	if err != nil {
		tb.Fatalf("ttytest: %v", err)
	}
	t.begin(l)
	return t
}

func kernelLineFor(c tty.Config) (line, error) {
	if !suitsKernel(c.Dialect) || c.MaxCanon != 0 || c.Width != nil || c.OnSignal != nil ||
		c.Paced || c.Overrun || c.AllowInject || c.Console != nil || c.Trace != nil {
		return nil, errors.New("a kernel pty takes only Winsize and Attr from a tty.Config; the rest needs the software terminal")
	}
	return openKernelLine(c)
}

// suitsKernel reports whether d asks for nothing but the default, or this system's own driver.
func suitsKernel(d *tty.Dialect) bool {
	return d == nil || reflect.DeepEqual(d, tty.Linux()) || runtime.GOOS == "darwin" && reflect.DeepEqual(d, tty.MacOS())
}

// fallBackOnKernel puts a kernel pty in the software terminal's place, on a system
// where that cannot have a real program.
func (t *Terminal) fallBackOnKernel() {
	t.tb.Helper()
	if t.device == nil || canWrap {
		return
	}
	c := t.config
	c.Winsize = t.line.size()
	l, err := kernelLineFor(c)
	if err == nil && (t.deviceUsed || t.program != nil || len(t.typed.entries) > 0) {
		err = errors.Join(errors.New("it cannot take over after Type, Device or Go"), l.Close())
	}
	if err != nil {
		t.tb.Fatalf("ttytest: off Linux a real program needs a kernel pty: %v", err)
	}
	_ = t.line.Close() // it cannot fail
	t.reader.Wait()
	t.device = nil
	t.update(func() { t.line = l })
	t.read()
}

func (t *Terminal) needSoftware(what string) {
	t.tb.Helper()
	if t.device == nil {
		t.fail("%s needs the software terminal, and this is a kernel pty", what)
	}
}
