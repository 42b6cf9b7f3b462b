package wrap_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// These tests cover what os/exec promises.

func (s *session) untilExited() {
	s.Helper()
	s.until("the child to exit", func() bool {
		stat := procStat(s.cmd.Process.Pid)
		return len(stat) < 3 || stat[2] == "Z"
	})
}

func TestLateReaderOfStdoutPipe(t *testing.T) {
	t.Parallel()
	for name, before := range map[string]func(*session){"exit": func(*session) {}, "Close": func(s *session) { closeAll(s.proc) }} {
		t.Run("after "+name, func(t *testing.T) {
			bothWays(t, func(s *session) {
				cmd := s.command("dash", "-c", "echo piped; exit 3")
				stdout, err := cmd.StdoutPipe()
				require.NoError(s.T, err)
				s.start(cmd)
				require.ErrorIs(s.T, <-s.ended, io.EOF)
				before(s)
				out, err := io.ReadAll(stdout)
				require.NoError(s.T, err)
				assert.Equal(s.T, "piped\n", string(out))
				assert.Equal(s.T, "exit status 3", s.wait())
				assert.Equal(s.T, 3, cmd.ProcessState.ExitCode())
				assert.ErrorIs(s.T, stdout.Close(), os.ErrClosed)
			})
		})
	}
}

func TestCallerMayWaitForTheCommand(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		s.sh("echo out; exit 3")
		s.untilExited()
		assert.EqualError(s.T, s.cmd.Wait(), "exit status 3")
		s.endsWith("out\r\n[exit status 3]")
	})
}

func TestCancelReapsWithoutAWait(t *testing.T) {
	t.Parallel()
	s := newSession(t, byDefault)
	ctx, cancel := context.WithCancel(t.Context())
	cmd := s.command("sleep", "100")
	_, err := wrap.Start(ctx, newTerminal(t), cmd, s.how)
	require.NoError(t, err)
	pid := cmd.Process.Pid
	cancel()
	s.until("the zombie to go", func() bool { return len(procStat(pid)) == 0 })
}

func TestForeground(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		foreground := func() int {
			group, err := s.proc.Foreground()
			require.NoError(s.T, err)
			return group
		}
		s.sh("set -m; gate; sh -c 'echo $$; echo >&4; read x <&3'; tell; gate")
		assert.Equal(s.T, s.cmd.Process.Pid, foreground())
		s.open()
		s.hear()
		s.expect("\n")
		assert.Equal(s.T, s.shown(), fmt.Sprint(foreground(), "\r\n"))
		s.open()
		s.hear()
		assert.Equal(s.T, s.cmd.Process.Pid, foreground())
		s.open()
		s.result()
		_, err := s.proc.Foreground()
		assert.ErrorIs(s.T, err, syscall.ENOTTY)
	})
}

// onOwnThread runs test on a thread that ends with it.
func onOwnThread(t *testing.T, name string, test func(*testing.T)) {
	t.Run(name, func(t *testing.T) {
		runtime.LockOSThread()
		test(t)
	})
}

func TestInterceptedChildInheritsFromTheThread(t *testing.T) {
	t.Parallel()
	if !inOwnProcess(t) {
		return
	}
	raw := func(call, a, b, c uintptr) error {
		if _, _, errno := unix.RawSyscall6(call, a, b, c, 0, 0, 0); errno != 0 {
			return errno
		}
		return nil
	}
	for name, change := range map[string]func() error{
		"network namespace": func() error { return unix.Unshare(unix.CLONE_NEWNET) },
		"other namespaces":  func() error { return unix.Unshare(unix.CLONE_NEWUTS | unix.CLONE_NEWIPC | unix.CLONE_NEWNS) },
		"folder and umask": func() error {
			err := unix.Unshare(unix.CLONE_FS)
			unix.Umask(0o57)
			return errors.Join(err, unix.Chdir("/usr"))
		},
		"priority":     func() error { return unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), 19) },
		"CPU affinity": func() error { return unix.SchedSetaffinity(0, &unix.CPUSet{1}) },
		"personality":  func() error { return raw(unix.SYS_PERSONALITY, 0x40000, 0, 0) },
		"bounding set": func() error { return unix.Prctl(unix.PR_CAPBSET_DROP, unix.CAP_NET_RAW, 0, 0, 0) },
		"user": func() error {
			return errors.Join(unix.Setgroups([]int{7}), raw(unix.SYS_SETRESGID, 9, 9, 9), raw(unix.SYS_SETRESUID, 8, 8, 8))
		},
	} {
		onOwnThread(t, name, func(t *testing.T) {
			const describe = `readlink /proc/self/ns/*; pwd -P; umask; nice; cat /proc/self/personality; grep -E '^(Uid|Gid|Groups|Cap|Cpus)' /proc/self/status`
			plain := func() string {
				out, err := exec.Command("sh", "-c", describe).Output()
				require.NoError(t, err)
				return string(out)
			}
			before := plain()
			if err := change(); err != nil {
				t.Logf("not allowed here: %v", err)
				return
			}
			want := plain()
			if want == before {
				t.Log("the thread was like that already")
			}
			var got strings.Builder
			cmd := exec.Command("sh", "-c", describe)
			cmd.Stdout = &got
			p, err := wrap.Start(t.Context(), newTerminal(t), cmd, wrap.Config{Intercept: true})
			require.NoError(t, err)
			require.NoError(t, p.Wait())
			assert.Equal(t, want, got.String())
		})
	}
	onOwnThread(t, "seccomp filter", func(t *testing.T) {
		refuse(t, 0, unix.SYS_ACCT, nil, unix.EPERM)
		assertRefused(t, errors.ErrUnsupported, "calling thread's own seccomp filter")
	})
}

// refuse gives this thread, or with TSYNC the process, a filter like a container's,
// which fails a call. If request is set, only the ioctl with that number fails.
func refuse(t *testing.T, flags uintptr, call uint32, request *uint32, errno unix.Errno) {
	const load, equals, answer = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, unix.BPF_RET | unix.BPF_K
	program := []unix.SockFilter{{Code: load}, {Code: equals, K: call, Jf: 1}}
	if request != nil {
		program[1].Jf = 3
		program = append(program, unix.SockFilter{Code: load, K: 24}, unix.SockFilter{Code: equals, K: *request, Jf: 1})
	}
	program = append(program, unix.SockFilter{Code: answer, K: unix.SECCOMP_RET_ERRNO | uint32(errno)}, unix.SockFilter{Code: answer, K: unix.SECCOMP_RET_ALLOW})
	runtime.LockOSThread()
	require.NoError(t, unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))
	_, _, failure := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, flags,
		uintptr(unsafe.Pointer(&unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]})))
	require.Zero(t, failure)
}

// assertRefused also checks that the same command and terminal then work the default way.
func assertRefused(t *testing.T, cause error, why string) {
	for _, retry := range []wrap.Config{{}, {TryIntercept: true}} {
		term, cmd := newTerminal(t), exec.Command(testenv.Program(t, "sh"), "-c", "echo works")
		before := fmt.Sprintf("%#v", cmd)
		_, err := wrap.Start(t.Context(), term, cmd, wrap.Config{Intercept: true})
		assert.ErrorIs(t, err, cause)
		assert.ErrorContains(t, err, why)
		assert.ErrorContains(t, err, "the default way")
		assert.Equal(t, before, fmt.Sprintf("%#v", cmd))
		assert.Zero(t, term.Line().Poll()&tty.Hangup, "the screen has ended")

		p, err := wrap.Start(t.Context(), term, cmd, retry)
		require.NoError(t, err)
		intercepted, refusal := p.Intercepted()
		assert.False(t, intercepted)
		assert.Equal(t, retry.TryIntercept, refusal != nil && strings.Contains(refusal.Error(), why))
		screen, err := io.ReadAll(term.Line())
		require.NoError(t, err)
		assert.Equal(t, "works\r\n", string(screen))
		assert.NoError(t, p.Wait())
	}
}

func TestInterceptCannotBeNested(t *testing.T) {
	t.Parallel()
	if os.Getenv("WRAP_TEST_ALONE") != "" {
		assertRefused(t, syscall.EBUSY, "cannot be nested")
		return
	}
	s := newSession(t, intercepted)
	s.start(self(t, "^"+t.Name()+"$", "WRAP_TEST_ALONE=1"))
	assert.Contains(t, s.endsWith("[ok]"), "--- PASS")
}

func TestInterceptRefusedByContainer(t *testing.T) {
	t.Parallel()
	if inOwnProcess(t) {
		refuse(t, unix.SECCOMP_FILTER_FLAG_TSYNC, unix.SYS_SECCOMP, nil, unix.EPERM)
		assertRefused(t, syscall.EPERM, "refused the seccomp filter")
	}
}

// Such a kernel fails the answer with EINVAL.
func TestInterceptRefusedWithoutCONTINUE(t *testing.T) {
	t.Parallel()
	if inOwnProcess(t) {
		refuse(t, unix.SECCOMP_FILTER_FLAG_TSYNC, unix.SYS_IOCTL, new(uint32(unix.SECCOMP_IOCTL_NOTIF_SEND)), unix.EINVAL)
		assertRefused(t, syscall.EINVAL, "CONTINUE")
	}
}

func TestInterceptWhereItCanBeHad(t *testing.T) {
	t.Parallel()
	s := newSession(t, byDefault)
	s.how.TryIntercept = true
	s.sh("stty cs7 && grep NoNewPrivs /proc/self/status")
	yes, refusal := s.proc.Intercepted()
	assert.True(t, yes)
	assert.NoError(t, refusal)

	status, err := os.ReadFile("/proc/self/status")
	require.NoError(t, err)
	_, effective, _ := strings.Cut(string(status), "CapEff:\t")
	capabilities, err := strconv.ParseUint(effective[:16], 16, 64)
	require.NoError(t, err)
	if capabilities>>unix.CAP_SYS_ADMIN&1 != 0 && strings.Contains(string(status), "NoNewPrivs:\t0") {
		s.endsWith("0\r\n[ok]")
	} else {
		s.endsWith("1\r\n[ok]")
	}
}
