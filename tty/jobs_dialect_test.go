package tty_test

import (
	"io"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func inJobDialect(t *testing.T, name string, test func(*jobSession)) {
	t.Run(name, func(t *testing.T) {
		d, err := tty.LookupDialect(name)
		if assert.NoError(t, err) {
			inJobSession(t, tty.Config{Dialect: d}, test)
		}
	})
}

func TestDisconnectByDialect(t *testing.T) {
	for name, want := range map[string]struct {
		signals      []string
		write, group error
	}{
		"linux":   {[]string{"sh SIGHUP caught", "sh SIGCONT caught"}, syscall.EIO, syscall.EIO},
		"hpux9":   {[]string{"sh SIGHUP caught"}, syscall.EIO, nil},
		"hpux11":  {[]string{"sh SIGHUP caught"}, syscall.EIO, nil},
		"illumos": {[]string{"sh SIGHUP caught", "job SIGTSTP caught"}, syscall.EIO, nil},
		"v7":      {[]string{"sh SIGHUP caught", "job SIGHUP caught"}, io.ErrShortWrite, syscall.ENOTTY},
	} {
		inJobDialect(t, name, func(s *jobSession) {
			for _, m := range []*jobMember{s.sh, s.job} {
				s.ok(m.SetDisposition(jobctl.Catch, jobctl.SIGHUP, jobctl.SIGCONT, jobctl.SIGTSTP))
			}
			if name != "v7" {
				s.foreground(s.job)
			}
			s.ok(s.term.Line().SetModem(termios.TIOCM_CAR, false))
			s.delivered(want.signals...)
			s.read(s.job).returns("", io.EOF)
			s.write(s.job, []byte("x")).returns("", want.write)
			_, err := s.job.file.Foreground()
			assert.ErrorIs(s, err, want.group)
		})
	}
}

func TestBackgroundReadAfterDisconnectByDialect(t *testing.T) {
	for name, stops := range map[string]bool{"linux": false, "hpux11": false, "illumos": true} {
		inJobDialect(t, name, func(s *jobSession) {
			s.ok(s.sh.SetDisposition(jobctl.Ignore, jobctl.SIGHUP))
			s.ok(s.term.Line().SetModem(termios.TIOCM_CAR, false))
			read := s.read(s.job)
			if stops {
				s.delivered("job SIGTTIN stop")
				s.foreground(s.job)
				s.job.Signal(jobctl.SIGCONT)
			}
			read.returns("", io.EOF)
		})
	}
}

func TestLeaderExitByDialect(t *testing.T) {
	for name, want := range map[string]struct {
		signals []string
		write   error
	}{
		"linux":   {[]string{"job SIGHUP caught"}, nil},
		"hpux9":   {[]string{"job SIGHUP caught"}, syscall.EIO},
		"illumos": {[]string{"job SIGHUP caught"}, nil},
		"v7":      {nil, nil},
	} {
		inJobDialect(t, name, func(s *jobSession) {
			s.ok(s.job.SetDisposition(jobctl.Catch, jobctl.SIGHUP))
			if name != "v7" {
				s.foreground(s.job)
			}
			s.sh.Exit()
			s.delivered(want.signals...)
			_, err := s.job.file.Write([]byte("x"))
			assert.ErrorIs(s, err, want.write)
			assert.Equal(s, name == "v7", s.job.Terminal() != nil)

			next := s.member("next", s.table.Start)
			s.write(next, []byte("x")).returns("x", nil)
			assert.NotNil(s, next.Terminal())
		})
	}
}

func TestBackgroundSettingsByDialect(t *testing.T) {
	// Whether the call stops without TOSTOP, and with it.
	for name, stops := range map[string][2]bool{
		"linux": {true, true}, "hpux9": {true, true}, "hpux11": {true, true}, "illumos": {false, true}, "v7": {false, false},
	} {
		for i, tostop := range []string{"-tostop", "tostop"} {
			inJobDialect(t, name, func(s *jobSession) {
				s.stty("iexten", tostop)
				flush := s.do(func() error { return s.job.file.Flush(termios.TCIFLUSH) })
				if stops[i] {
					s.delivered("job SIGTTOU stop")
					s.foreground(s.job)
					s.job.Signal(jobctl.SIGCONT)
				}
				flush.returns("", nil)
			})
		}
	}
}

func TestVforkChildByDialect(t *testing.T) {
	for name, held := range map[string]bool{"hpux9": true, "hpux11": true, "linux": false, "illumos": false} {
		inJobDialect(t, name, func(s *jobSession) {
			s.stty("iexten", "tostop")
			kid := s.member("kid", s.job.Vfork)
			if held {
				s.read(kid).returns("", syscall.EIO)
				s.write(kid, []byte("x")).returns("x", nil)
				s.ok(kid.Exec())
			}
			s.write(kid, []byte("x")).waits()
			s.delivered("job SIGTTOU stop", "kid SIGTTOU stop")
		})
	}
}

func TestV7HasNoBackground(t *testing.T) {
	inJobDialect(t, "v7", func(s *jobSession) {
		s.press("one\n")
		s.read(s.job).returns("one\n", nil)
		s.press("\x03")
		s.delivered("sh SIGINT terminate", "job SIGINT terminate")
	})
}

func TestLastCloseByDialect(t *testing.T) {
	for name, keeps := range map[string]bool{"linux": true, "hpux9": false, "hpux11": false, "illumos": true, "v7": true} {
		inJobDialect(t, name, func(s *jobSession) {
			s.ok(s.sh.file.Close())
			s.ok(s.job.file.Close())
			_, err := tty.OpenControlling(s.job.Process, 0)
			assert.Equal(s, keeps, err == nil, err)
		})
	}
}

func TestSIGIOOwner(t *testing.T) {
	inJobDialect(t, "hpux11", func(s *jobSession) {
		stranger := s.member("stranger", s.table.Start)
		for i, m := range []*jobMember{s.sh, s.job, stranger} {
			s.ok(m.SetDisposition(jobctl.Catch, jobctl.SIGIO))
			uid := uint32(100 + i)
			m.SetCredentials(jobctl.Credentials{Real: uid, Effective: uid, Saved: uid})
		}
		arrives := func(want ...string) {
			s.Helper()
			s.press("unfinished")
			s.delivered()
			s.press("\n")
			s.press("more\n")
			s.delivered(want...)
			s.ok(s.sh.file.Flush(termios.TCIFLUSH))
		}
		arrives()
		s.ok(s.sh.file.SetAsync(true))
		arrives("sh SIGIO caught") // the first to open

		assert.ErrorIs(s, s.sh.file.SetOwner(999), syscall.ESRCH)
		assert.ErrorIs(s, s.sh.file.SetOwner(stranger.PID()), syscall.EPERM)
		arrives("sh SIGIO caught")
		s.ok(s.sh.file.SetOwner(s.job.PID())) // a descendant
		arrives("job SIGIO caught")
		owner, err := s.sh.file.Owner()
		s.ok(err)
		assert.Equal(s, s.job.PID(), owner)
		s.job.Exit()
		arrives()

		s.sh.SetCredentials(jobctl.Credentials{})
		s.ok(s.sh.file.SetOwner(stranger.PID()))
		arrives("stranger SIGIO caught")
	})
}
