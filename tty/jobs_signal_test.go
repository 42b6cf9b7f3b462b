package tty_test

import (
	"bytes"
	"io"
	"os"
	"sync"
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

// jobSession is a shell and one background job on a terminal, in fake time.
type jobSession struct {
	*testing.T
	term    *tty.Terminal
	table   jobctl.Table
	sh, job *jobMember

	mu       sync.Mutex
	log      []string
	onSignal func(jobctl.Delivery)
}

type jobMember struct {
	*jobctl.Process
	file *tty.File
}

func inJobSession(t *testing.T, c tty.Config, test func(*jobSession)) {
	synctest.Test(t, func(t *testing.T) {
		term, err := tty.New(c)
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, term.Close()) })
		s := &jobSession{T: t, term: term}
		s.table.Rules = term.Dialect().Jobs
		s.stty("icanon", "isig", "-echo", "-clocal", "intr", "^C", "susp", "^Z")
		s.sh = s.member("sh", s.table.Start)
		s.job = s.member("job", s.sh.Fork)
		s.ok(s.job.Setpgid(0, 0))
		s.ok(s.sh.SetDisposition(jobctl.Ignore, jobctl.SIGTTOU))
		test(s)
	})
}

func (s *jobSession) ok(err error) {
	s.Helper()
	require.NoError(s, err)
}

// member creates a process, which opens the terminal.
func (s *jobSession) member(name string, create func(jobctl.Options) (*jobctl.Process, error)) *jobMember {
	p, err := create(jobctl.Options{OnSignal: func(_ *jobctl.Process, d jobctl.Delivery) {
		s.mu.Lock()
		s.log = append(s.log, name+" "+d.Signal.String()+" "+d.Effect.String())
		s.mu.Unlock()
		if s.onSignal != nil {
			s.onSignal(d)
		}
	}})
	s.ok(err)
	f, err := s.term.Open(p, 0)
	s.ok(err)
	return &jobMember{p, f}
}

func (s *jobSession) stty(words ...string) {
	a := s.term.Attr()
	s.ok(a.Stty(words...))
	s.ok(s.term.SetAttr(a))
}

func (s *jobSession) press(keys string) {
	_, err := io.WriteString(s.term.Line(), keys)
	s.ok(err)
	synctest.Wait()
}

func (s *jobSession) foreground(m *jobMember) {
	s.Helper()
	s.ok(s.sh.file.SetForeground(m.PGID()))
}

// delivered checks the deliveries since it was last called.
func (s *jobSession) delivered(want ...string) {
	s.Helper()
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	require.Equal(s, want, s.log)
	s.log = nil
}

// jobCall is a call that runs on a goroutine of its own.
type jobCall struct {
	s    *jobSession
	done chan struct{}
	data string
	err  error
}

func (s *jobSession) start(call func() (string, error)) *jobCall {
	c := &jobCall{s: s, done: make(chan struct{})}
	go func() {
		defer close(c.done)
		c.data, c.err = call()
	}()
	synctest.Wait()
	return c
}

func (s *jobSession) read(m *jobMember) *jobCall {
	return s.start(func() (string, error) {
		buf := make([]byte, 64)
		n, err := m.file.Read(buf)
		return string(buf[:n]), err
	})
}

func (s *jobSession) write(m *jobMember, p []byte) *jobCall {
	return s.start(func() (string, error) {
		n, err := m.file.Write(p)
		return string(p[:n]), err
	})
}

func (s *jobSession) do(call func() error) *jobCall {
	return s.start(func() (string, error) { return "", call() })
}

func (c *jobCall) ended() bool {
	synctest.Wait()
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

func (c *jobCall) waits() {
	c.s.Helper()
	require.False(c.s, c.ended(), "the call has ended")
}

func (c *jobCall) returns(data string, err error) {
	c.s.Helper()
	require.True(c.s, c.ended(), "the call still waits")
	require.ErrorIs(c.s, c.err, err)
	require.Equal(c.s, data, c.data)
}

func TestBackgroundReadStopsAndIsCheckedAgain(t *testing.T) {
	inJobSession(t, tty.Config{}, func(s *jobSession) {
		s.press("one\n")
		read := s.read(s.job)
		s.delivered("job SIGTTIN stop")
		s.job.Signal(jobctl.SIGCONT)
		s.delivered("job SIGCONT continue", "job SIGTTIN stop")
		s.foreground(s.job)
		read.waits()
		s.job.Signal(jobctl.SIGCONT)
		read.returns("one\n", nil)
	})
}

func TestSuspendedReaderLeavesInputToTheShell(t *testing.T) {
	inJobSession(t, tty.Config{}, func(s *jobSession) {
		s.foreground(s.job)
		read := s.read(s.job)
		s.press("\x1abg\n")
		s.delivered("job SIGTSTP stop")
		s.foreground(s.sh)
		s.read(s.sh).returns("bg\n", nil)
		s.job.Signal(jobctl.SIGCONT)
		s.delivered("job SIGCONT continue", "job SIGTTIN stop")
		s.job.Signal(jobctl.SIGKILL)
		read.returns("", syscall.EINTR)
	})
}

func TestReadIsCheckedAgainAfterTheBriefestStop(t *testing.T) {
	inJobSession(t, tty.Config{}, func(s *jobSession) {
		s.onSignal = func(d jobctl.Delivery) {
			if d.Signal == jobctl.SIGTSTP {
				s.foreground(s.sh)
				s.job.Signal(jobctl.SIGCONT)
			}
		}
		s.foreground(s.job)
		read := s.read(s.job)
		s.press("\x1a")
		s.delivered("job SIGTSTP stop", "job SIGCONT continue", "job SIGTTIN stop")
		read.waits()
	})
}

func TestStoppedCallObeysDeadlineAndClose(t *testing.T) {
	inJobSession(t, tty.Config{}, func(s *jobSession) {
		s.ok(s.job.file.SetReadDeadline(time.Now().Add(time.Second)))
		read, write := s.read(s.job), s.write(s.job, []byte("x"))
		time.Sleep(time.Second)
		read.returns("", os.ErrDeadlineExceeded)
		write.waits()
		s.ok(s.job.file.Close())
		write.returns("", os.ErrClosed)
	})
}

func TestOnlyCaughtAndFatalSignalsInterruptACall(t *testing.T) {
	flood := bytes.Repeat([]byte("x"), 1<<20)
	for name, begin := range map[string]func(*jobSession) *jobCall{
		"read":  func(s *jobSession) *jobCall { return s.read(s.job) },
		"write": func(s *jobSession) *jobCall { return s.write(s.job, flood) },
		"drain": func(s *jobSession) *jobCall {
			s.write(s.job, flood[:10_000]).returns(string(flood[:10_000]), nil)
			return s.do(s.job.file.Drain)
		},
		"open": func(s *jobSession) *jobCall {
			other, err := tty.New(tty.Config{})
			s.ok(err)
			s.ok(other.Line().SetModem(termios.TIOCM_CAR, false))
			return s.do(func() error {
				_, err := other.Open(s.job.Process, 0)
				return err
			})
		},
	} {
		for cause, interrupt := range map[string]func(*jobMember){
			"caught": func(m *jobMember) { m.Signal(jobctl.SIGINT) },
			"fatal":  func(m *jobMember) { m.Signal(jobctl.SIGTERM) },
			"exit":   (*jobMember).Exit,
		} {
			t.Run(name+"/"+cause, func(t *testing.T) {
				inJobSession(t, tty.Config{}, func(s *jobSession) {
					s.foreground(s.job)
					s.ok(s.job.SetDisposition(jobctl.Catch, jobctl.SIGINT))
					s.ok(s.job.SetDisposition(jobctl.Ignore, jobctl.SIGHUP))
					s.ok(s.job.Block(jobctl.SIGQUIT))
					call := begin(s)
					for _, sig := range []jobctl.Signal{jobctl.SIGWINCH, jobctl.SIGHUP, jobctl.SIGQUIT, jobctl.SIGSTOP, jobctl.SIGCONT} {
						s.job.Signal(sig)
						call.waits()
					}
					interrupt(s.job)
					require.True(s, call.ended())
					assert.ErrorIs(s, call.err, syscall.EINTR)
				})
			})
		}
	}
}

func TestInterruptedCallsReturnThePartialCount(t *testing.T) {
	inJobSession(t, tty.Config{}, func(s *jobSession) {
		s.ok(s.sh.SetDisposition(jobctl.Catch, jobctl.SIGWINCH))
		s.stty("-icanon", "min", "5")
		read, write := s.read(s.sh), s.write(s.sh, bytes.Repeat([]byte("x"), 1<<20))
		s.press("ab")
		read.waits()
		s.term.SetWinsize(termios.Winsize{Rows: 1})
		read.returns("ab", nil)

		s.term.Line().SetNonblock(true)
		screen, err := io.ReadAll(s.term.Line())
		assert.ErrorIs(s, err, syscall.EAGAIN)
		assert.NotEmpty(s, screen)
		write.returns(string(screen), syscall.EINTR)
	})
}

func TestSignalBetweenTheStartOfACallAndItsWaitInterrupts(t *testing.T) {
	inJobSession(t, tty.Config{}, func(s *jobSession) {
		s.ok(s.job.SetDisposition(jobctl.Catch, jobctl.SIGINT))
		s.foreground(s.job)
		s.job.Signal(jobctl.SIGSTOP)
		read := s.read(s.job)
		s.job.Signal(jobctl.SIGINT)
		read.waits()
		s.job.Signal(jobctl.SIGCONT)
		read.returns("", syscall.EINTR)
	})
}

func TestKilledProcessTakesNoInput(t *testing.T) {
	inJobSession(t, tty.Config{}, func(s *jobSession) {
		s.foreground(s.job)
		s.press("\x03next\n")
		s.read(s.job).returns("", syscall.EINTR)
		s.foreground(s.sh)
		s.read(s.sh).returns("next\n", nil)
	})
}

func TestLastCloseAfterExitStillDrains(t *testing.T) {
	inJobSession(t, tty.Config{Paced: true}, func(s *jobSession) {
		s.ok(s.sh.file.Close())
		s.write(s.job, []byte("goodbye")).returns("goodbye", nil)
		s.job.Exit()
		s.ok(s.job.file.Close())
		screen, err := io.ReadAll(s.term.Line())
		s.ok(err)
		assert.Equal(s, "goodbye", string(screen))
	})
}

func TestTerminalSignalsGoToTheForegroundGroup(t *testing.T) {
	inJobSession(t, tty.Config{}, func(s *jobSession) {
		s.ok(s.job.SetDisposition(jobctl.Catch, jobctl.SIGINT, jobctl.SIGQUIT, jobctl.SIGTSTP, jobctl.SIGWINCH))
		s.member("kid", s.job.Fork)
		s.foreground(s.job)
		for key, sig := range map[string]string{"\x03": "SIGINT", "\x1c": "SIGQUIT", "\x1a": "SIGTSTP"} {
			s.press(key)
			s.delivered("job "+sig+" caught", "kid "+sig+" caught")
		}
		s.ok(s.sh.file.SetWinsize(termios.Winsize{Rows: 24}))
		s.delivered("job SIGWINCH caught", "kid SIGWINCH caught")
		s.term.SetWinsize(termios.Winsize{Rows: 24})
		s.delivered()
	})
}

func TestDevTTY(t *testing.T) {
	inJobSession(t, tty.Config{}, func(s *jobSession) {
		f, err := tty.OpenControlling(s.job.Process, 0)
		s.ok(err)
		assert.Same(s, s.term, f.Terminal())
		read := s.read(&jobMember{s.job.Process, f})
		s.delivered("job SIGTTIN stop")
		read.waits()

		daemon := s.member("daemon", s.sh.Fork)
		s.ok(daemon.Setsid())
		for _, p := range []*jobctl.Process{daemon.Process, nil} {
			_, err = tty.OpenControlling(p, 0)
			assert.ErrorIs(s, err, syscall.ENXIO)
		}
	})
}

func TestHangupReachesASessionWithNoOpenFile(t *testing.T) {
	inJobSession(t, tty.Config{}, func(s *jobSession) {
		s.ok(s.sh.file.Close())
		s.ok(s.job.file.Close())
		s.ok(s.term.Line().Close())
		s.delivered("sh SIGHUP terminate")
	})
}
