package wrap_test

import (
	"context"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/wrap"
)

// These tests cover who reaps the child, and when.

func (s *session) untilState(pid int, state string) {
	s.Helper()
	s.until("the state "+state, func() bool {
		runtime.GC()
		return append(procStat(pid), "", "", "gone")[2] == state
	})
}

func TestAForgottenChildIsReaped(t *testing.T) {
	t.Parallel()
	for name, script := range map[string]string{"alone": "exit 3", "with a daemon": daemon + "exit 3"} {
		t.Run(name, func(t *testing.T) {
			bothWays(t, func(s *session) {
				term, cmd := newTerminal(s.T), exec.Command("sh", "-c", script)
				defer closeAll(term)
				_, err := wrap.Start(s.Context(), term, cmd, s.how)
				require.NoError(s.T, err)
				s.untilState(cmd.Process.Pid, "gone")
			})
		})
	}
}

func TestAChildIsKeptForWhoeverCanWait(t *testing.T) {
	t.Parallel()
	for name, keep := range map[string]func(*wrap.Process, *exec.Cmd) (wait func() error){
		"Process": func(p *wrap.Process, _ *exec.Cmd) func() error { return p.Wait },
		"Cmd":     func(_ *wrap.Process, cmd *exec.Cmd) func() error { return cmd.Wait },
		"os.Process": func(_ *wrap.Process, cmd *exec.Cmd) func() error {
			child := cmd.Process
			return func() error {
				state, err := child.Wait()
				if err != nil {
					return err
				}
				return &exec.ExitError{ProcessState: state}
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			bothWays(t, func(s *session) {
				kept, forgotten := exec.Command("sh", "-c", "exit 3"), exec.Command("true")
				wait := keep(mustStart(s.T, newTerminal(s.T), kept, s.how), kept)
				s.untilState(kept.Process.Pid, "Z")
				mustStart(s.T, newTerminal(s.T), forgotten, s.how)
				s.untilState(forgotten.Process.Pid, "gone")
				assert.EqualError(s.T, wait(), "exit status 3")
			})
		})
	}
}

func TestCloseAloneReapsAndEndsTheCopying(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		var out strings.Builder
		cmd := s.command("dash", "-c", "echo copied; echo >&4; read x")
		cmd.Stdout = &out
		s.how.Grace = patience
		s.start(cmd)
		s.hear()
		require.NoError(s.T, s.proc.Close())
		assert.NotNil(s.T, cmd.ProcessState)
		assert.Empty(s.T, procStat(cmd.Process.Pid))
		assert.Equal(s.T, "copied\n", out.String())
	})
}

// waitBeside returns once another goroutine is in cmd.Wait.
func (s *session) waitBeside(cmd *exec.Cmd) <-chan error {
	waited, thread := make(chan error, 1), make(chan int)
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		thread <- unix.Gettid()
		waited <- cmd.Wait()
	}()
	s.untilIn(<-thread, unix.SYS_WAITID)
	return waited
}

func TestCommandWaitBesideCancel(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		ctx, cancel := context.WithCancel(s.Context())
		cmd := s.command("sleep", "100")
		s.how.Grace = patience
		p, err := wrap.Start(ctx, newTerminal(s.T), cmd, s.how)
		require.NoError(s.T, err)
		waited := s.waitBeside(cmd)
		cancel()
		assert.EqualError(s.T, <-waited, "signal: hangup")
		assert.EqualError(s.T, p.Wait(), "context canceled: signal: hangup")
	})
}

func skipUnderRace(t *testing.T) {
	if build, ok := debug.ReadBuildInfo(); ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("os/exec gives no way to read ProcessState in step with another goroutine's Wait")
	}
}

func TestCommandWaitBesideWait(t *testing.T) {
	t.Parallel()
	skipUnderRace(t)
	bothWays(t, func(s *session) {
		s.sh("gate; exit 3")
		waited := s.waitBeside(s.cmd)
		go s.open()
		assert.Equal(s.T, "exit status 3", s.wait())
		assert.EqualError(s.T, <-waited, "exit status 3")
	})
}

// The test plays a cmd.Wait that loses the processor between its two steps.
func TestWaitOutlastsAStarvedCommandWait(t *testing.T) {
	t.Parallel()
	skipUnderRace(t)
	bothWays(t, func(s *session) {
		s.sh("exit 3")
		state, err := s.cmd.Process.Wait()
		require.NoError(s.T, err)
		go func() {
			for began := time.Now(); time.Since(began) < 300*time.Millisecond; {
				runtime.Gosched()
			}
			s.cmd.ProcessState = state
		}()
		assert.Equal(s.T, "exit status 3", s.wait())
	})
}

func TestWaitFailsForAChildThatWasReapedAnotherWay(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.sh("exit 3")
		_, err := s.cmd.Process.Wait()
		require.NoError(s.T, err)
		s.finishes("Wait", func() { assert.ErrorIs(s.T, s.proc.Wait(), unix.ECHILD) })
	})
}

// This fails if a new Go has moved the count that Close reads.
func TestAWaitIsSeen(t *testing.T) {
	t.Parallel()
	s := newSession(t, byDefault)
	cmd := s.command("sleep", "100")
	require.NoError(t, cmd.Start())
	defer func() { _ = cmd.Process.Kill() }()
	if cmd.Process.WithHandle(func(uintptr) {}) == os.ErrNoHandle { //nolint:errorlint // never wrapped
		t.Skip("this kernel has no pidfd")
	}
	waited, known := wrap.IsWaitedFor(cmd.Process)
	assert.Equal(t, []bool{false, true}, []bool{waited, known})
	s.waitBeside(cmd)
	waited, _ = wrap.IsWaitedFor(cmd.Process)
	assert.True(t, waited)
}
