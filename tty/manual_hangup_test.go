package tty_test

// These tests follow what the manuals say of disconnects and of the last close.

import (
	"io"
	"os"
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

func (l *manualLogin) setCarrier(high bool) { l.ok(l.term.Line().SetModem(termios.TIOCM_CAR, high)) }

func (l *manualLogin) open(p *jobctl.Process, flags tty.OpenFlag) *tty.File {
	l.Helper()
	f, err := l.term.Open(p, flags)
	l.ok(err)
	return f
}

func (l *manualLogin) devTTY(p *jobctl.Process) *tty.File {
	l.Helper()
	f, err := tty.OpenControlling(p, 0)
	l.ok(err)
	return f
}

// helper returns a child of the shell that is in the foreground with it.
func (l *manualLogin) helper() *jobctl.Process {
	p, err := l.shell.Fork(jobctl.Options{})
	l.ok(err)
	l.ok(p.SetDisposition(jobctl.Ignore, jobctl.SIGHUP))
	return p
}

func (l *manualLogin) newLeader() *jobctl.Process {
	p := l.helper()
	l.ok(p.Setsid())
	return p
}

func (l *manualLogin) isCutOff(files ...*tty.File) {
	l.Helper()
	var refusal error = syscall.EIO
	if l.dialect == "v7" {
		refusal = io.ErrShortWrite
	}
	for i, f := range files {
		require.NotZero(l, f.Poll()&tty.Hangup, "file %d", i)
		assert.ErrorIs(l, manualRead(f), io.EOF, "file %d", i)
		assert.ErrorIs(l, manualWrite(f), refusal, "file %d", i)
	}
}

func (l *manualLogin) works(files ...*tty.File) {
	l.Helper()
	for i, f := range files {
		l.press("line\n")
		assert.Equal(l, outcome{data: "line\n"}, readOnce(f), "file %d", i)
		assert.NoError(l, manualWrite(f), "file %d", i)
		assert.NoError(l, manualModify(f), "file %d", i)
	}
}

func TestManualOpenDuringADisconnect(t *testing.T) {
	manualEach(t, manualAll, func(l *manualLogin) {
		helper := l.helper()
		l.setCarrier(false)
		session := []*tty.File{l.devTTY(l.shell), l.devTTY(helper), l.open(helper, tty.NonBlock), l.shellFile}
		outsider := l.open(nil, tty.NoDelay)
		l.isCutOff(append(session, outsider)...)

		l.setCarrier(true)
		l.works(outsider)
		if session = append(session, l.devTTY(helper), l.open(helper, 0)); l.dialect == "v7" {
			l.works(session...)
		} else {
			l.isCutOff(session...)
		}
	})
}

func TestManualDisconnectEndsAtTheLastClose(t *testing.T) {
	manualEach(t, manualSystemV, func(l *manualLogin) {
		helper := l.helper()
		l.setCarrier(false)
		l.setCarrier(true)
		l.ok(l.shellFile.Close())
		l.ok(l.jobFile.Close())
		l.works(l.open(helper, 0), l.open(l.shell, 0), l.devTTY(helper))
	})
	manualEach(t, "illumos v7", func(l *manualLogin) {
		helper := l.helper()
		l.setCarrier(false)
		l.ok(l.shellFile.Close())
		l.ok(l.jobFile.Close())
		l.isCutOff(l.devTTY(helper)) // there is still no carrier
	})
}

func TestManualNextSessionIsNotDisconnected(t *testing.T) {
	for name, acquire := range map[string]func(*manualLogin, *jobctl.Process) *tty.File{
		"open": func(l *manualLogin, p *jobctl.Process) *tty.File { return l.open(p, 0) },
		"TIOCSCTTY": func(l *manualLogin, p *jobctl.Process) *tty.File {
			f := l.open(p, tty.NoCTTY)
			l.ok(f.Acquire(false))
			return f
		},
	} {
		t.Run(name, func(t *testing.T) {
			manualEach(t, manualSystemV, func(l *manualLogin) {
				next := l.newLeader()
				l.setCarrier(false)
				l.shell.Exit()
				l.setCarrier(true)
				l.works(acquire(l, next), l.devTTY(next))
				l.isCutOff(l.jobFile)
			})
		})
	}
}

func TestManualLineNeverConnected(t *testing.T) {
	for name, connect := range map[string]func(*manualLogin, *tty.File){
		"carrier": func(l *manualLogin, _ *tty.File) { l.setCarrier(true) },
		"CLOCAL": func(l *manualLogin, f *tty.File) {
			a := l.term.Attr()
			a.Cflag |= termios.CLOCAL
			l.ok(f.SetAttr(termios.Drain, a))
		},
	} {
		t.Run(name, func(t *testing.T) {
			manualEach(t, manualAll, func(l *manualLogin) {
				l.ok(l.shellFile.Close())
				l.ok(l.jobFile.Close())
				l.shell.Exit()
				l.setCarrier(false)
				f := l.open(nil, tty.NonBlock)
				if l.dialect == "illumos" { // only a disconnect cuts its Files off
					assert.ErrorIs(l, manualRead(f), syscall.EAGAIN)
				} else {
					l.isCutOff(f)
				}
				connect(l, f)
				l.works(f)
			})
		})
	}
}

func TestWaitModemSeesTheFirstCarrier(t *testing.T) {
	inDialects(t, everyDialect, tty.Config{}, "", func(r rig) {
		r.ok(r.f.Close())
		r.setCarrier(false)
		f := r.open(tty.NonBlock)
		changed := r.blocks(func() outcome { return outcome{err: f.WaitModem(termios.TIOCM_CAR)} })
		r.setCarrier(true)
		r.ok((<-changed).err)
	})
}

func TestClearingCLOCALWithoutCarrierEndsAWait(t *testing.T) {
	inDialects(t, manualHPUX, tty.Config{}, "clocal", func(r rig) {
		r.setCarrier(false)
		read := r.blockedRead()
		var polled tty.Readiness
		r.term.Watch(func(e tty.Event) {
			if e.Kind == tty.Ready {
				polled = r.f.Poll()
			}
		})
		r.stty("-clocal")
		assert.Equal(r, outcome{err: io.EOF}, <-read)
		assert.NotZero(r, polled&tty.Hangup)
	})
}

func TestManualReopenEndsADisconnect(t *testing.T) {
	for name, reopen := range map[string]func(*manualLogin) *tty.File{
		"by name":         func(l *manualLogin) *tty.File { l.setCarrier(true); return l.open(l.shell, 0) },
		"as /dev/tty":     func(l *manualLogin) *tty.File { l.setCarrier(true); return l.devTTY(l.shell) },
		"without carrier": func(l *manualLogin) *tty.File { return l.open(l.shell, tty.NonBlock) },
	} {
		t.Run(name, func(t *testing.T) {
			manualEach(t, manualSystemV, func(l *manualLogin) {
				helper := l.helper()
				l.setCarrier(false)
				files := []*tty.File{l.shellFile, l.devTTY(helper)}
				if files = append(files, reopen(l)); l.dialect != "illumos" {
					l.isCutOff(files...)
					return
				}
				l.works(append(files, l.devTTY(helper))...)
				l.setCarrier(true)
				l.setCarrier(false)
				l.isCutOff(files...)
			})
		})
	}
	manualEach(t, "illumos", func(l *manualLogin) {
		l.ok(l.term.Line().Close())
		_, err := l.term.Open(l.shell, tty.NonBlock)
		assert.ErrorIs(l, err, syscall.EIO)
		l.isCutOff(l.shellFile) // the open must succeed
	})
}

func TestManualBackgroundWriteAfterADisconnect(t *testing.T) {
	manualEach(t, "illumos", func(l *manualLogin) {
		l.stty("tostop")
		l.setCarrier(false)
		assert.ErrorIs(l, manualWrite(l.jobFile), syscall.EINTR)
		l.delivered("shell SIGHUP", "job SIGTTOU")
	})
}

func TestManualLastCloseSendsEverything(t *testing.T) {
	text := strings.Repeat("0123456789", 6)
	for name, before := range map[string]func(*manualLogin){
		"running":     func(*manualLogin) {},
		"stopped":     func(l *manualLogin) { l.press("\x13") },
		"suspended":   func(l *manualLogin) { l.ok(l.shellFile.Flow(termios.TCOOFF)) },
		"NonBlock":    func(l *manualLogin) { l.ok(l.shellFile.SetFlags(tty.NonBlock)) },
		"leader exit": func(l *manualLogin) { l.shell.Exit() },
		"leader killed": func(l *manualLogin) {
			l.shell.Signal(jobctl.SIGKILL)
			l.shell.Exit()
		},
	} {
		t.Run(name, func(t *testing.T) {
			manualEachWith(t, manualAll, tty.Config{Paced: true}, func(l *manualLogin) {
				l.stty("300")
				l.press("unread\n")
				_, err := io.WriteString(l.shellFile, text)
				l.ok(err)
				before(l)
				start := time.Now()
				l.ok(l.jobFile.Close())
				l.ok(l.shellFile.Close())
				assert.InDelta(l, 2*time.Second, time.Since(start), float64(time.Microsecond))
				assert.Equal(l, outcome{data: text}, readOnce(l.term.Line()))
				assert.Zero(l, l.term.InputLen())
			})
		})
	}
}

func TestSignalAndTheLastClose(t *testing.T) {
	for dialects, want := range map[string]struct{ caught, killed error }{
		"linux":            {syscall.EINTR, syscall.EINTR},
		"illumos":          {syscall.EINTR, os.ErrDeadlineExceeded},
		manualHPUX + " v7": {nil, nil},
	} {
		for sig, want := range map[jobctl.Signal]error{jobctl.SIGINT: want.caught, jobctl.SIGKILL: want.killed} {
			manualEachWith(t, dialects, tty.Config{Paced: true}, func(l *manualLogin) {
				l.stty("50")
				_, err := io.WriteString(l.shellFile, strings.Repeat("x", 90)) // 18 seconds
				l.ok(err)
				l.ok(l.jobFile.Close())
				if sig == jobctl.SIGKILL {
					l.shell.Signal(sig)
				}
				closed := make(chan error, 1)
				go func() { closed <- l.shellFile.Close() }()
				synctest.Wait()
				l.shell.Signal(jobctl.SIGINT)
				assert.ErrorIs(l, <-closed, want, sig.String())
			})
		}
	}
}

func TestManualDisconnectEndsTheWaitOfAClose(t *testing.T) {
	inDialects(t, manualAll, tty.Config{Paced: true}, "50", func(r rig) {
		r.print("never sent")
		start := time.Now()
		closed := r.blocks(func() outcome { return outcome{err: r.f.Close()} })
		r.setCarrier(false)
		r.ok((<-closed).err)
		assert.Zero(r, time.Since(start))
	})
}
