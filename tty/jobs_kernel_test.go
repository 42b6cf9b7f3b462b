//go:build linux && (amd64 || arm64)

package tty_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/jobctl"
)

const (
	maxPuppets     = 12
	puppetPatience = time.Minute
)

// jobKernel plays scenarios on real processes.
type jobKernel struct {
	t       *testing.T
	sockets [][2]int // the test's end and the puppet's, one pair for each puppet
	puppets map[string]*puppet
	ptys    map[string]kernelPty
	steps   []*jobStep
}

type kernelPty struct {
	master, slave *os.File
	device        uint64
}

type puppet struct {
	pid, socket int
	file        uintptr
	call        *jobStep // in progress
	view        jobView
	execed      bool
	lingers     bool // as a zombie, until a step reaps it
	vanishing   bool // it has been reaped, but its id may not be free yet
	reaped      bool
}

func newJobKernel(t *testing.T) *jobKernel {
	k := &jobKernel{t: t, puppets: map[string]*puppet{}, ptys: map[string]kernelPty{}}
	t.Cleanup(k.close)
	keep := map[int]bool{}
	for range maxPuppets {
		pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_SEQPACKET|unix.SOCK_CLOEXEC, 0)
		require.NoError(t, err)
		k.sockets, keep[pair[1]] = append(k.sockets, pair), true
	}
	pid, errno := forkPuppet(uintptr(k.sockets[0][1]))
	require.Zero(t, errno)
	first := &puppet{pid: int(pid), socket: k.sockets[0][0]}
	k.puppets["init"] = first
	k.must(first, unix.SYS_SETSID, nil)
	k.must(first, unix.SYS_PRCTL, nil, unix.PR_SET_CHILD_SUBREAPER, 1)
	k.must(first, unix.SYS_PRLIMIT64, unix.Rlimit{}, 0, unix.RLIMIT_CORE, puppetData())
	k.must(first, unix.SYS_RT_SIGPROCMASK, uint64(0), unix.SIG_SETMASK, puppetData(), 0, 8)
	for sig := range puppetHandlers {
		k.must(first, unix.SYS_RT_SIGACTION, puppetAction(sig, jobctl.Default), uintptr(sig), puppetData(), 0, 8)
	}
	fds, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", pid))
	require.NoError(t, err)
	for _, entry := range fds {
		if fd := k.number(entry.Name(), 10); !keep[int(fd)] {
			k.must(first, unix.SYS_CLOSE, nil, uintptr(fd))
		}
	}
	for _, name := range []string{"a", "b"} {
		master, slave, err := pty.Open()
		require.NoError(t, err)
		var stat unix.Stat_t
		require.NoError(t, unix.Stat(slave.Name(), &stat))
		k.ptys[name] = kernelPty{master, slave, stat.Rdev}
	}
	return k
}

// close ends the puppets. Until one is reaped its id cannot be anyone else's.
func (k *jobKernel) close() {
	for name, p := range k.puppets {
		if name != "init" && !p.reaped {
			require.NoError(k.t, unix.Kill(p.pid, unix.SIGKILL))
		}
	}
	if first := k.puppets["init"]; first != nil {
		for k.syscall(first, puppetCall(unix.SYS_WAIT4, nil, ^uintptr(0))).errno == 0 {
		}
		require.NoError(k.t, unix.Kill(first.pid, unix.SIGKILL))
		_, err := unix.Wait4(first.pid, nil, 0, nil)
		require.NoError(k.t, err)
	}
	for _, pair := range k.sockets {
		_, _ = unix.Close(pair[0]), unix.Close(pair[1])
	}
	for _, p := range k.ptys {
		_, _ = p.master.Close(), p.slave.Close()
	}
}

// privileged reports whether the puppets may steal a terminal.
func (k *jobKernel) privileged() bool {
	var sets [2]unix.CapUserData
	require.NoError(k.t, unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0]))
	// A capability counts only in the first user namespace, whose map covers every id.
	ids, err := os.ReadFile("/proc/self/uid_map")
	return sets[0].Effective&(1<<unix.CAP_SYS_ADMIN) != 0 && (err != nil || bytes.Contains(ids, []byte("4294967295")))
}

func (k *jobKernel) pidOf(name string) int {
	if p := k.puppets[name]; p != nil {
		return p.pid
	}
	return 0
}

func (k *jobKernel) play(scenario string) {
	for _, line := range strings.FieldsFunc(scenario, func(r rune) bool { return r == '\n' || r == ';' }) {
		text, want, _ := strings.Cut(line, "=>")
		if text = strings.TrimSpace(text); text == "" {
			continue
		}
		s := parseJobStep(k.t, text, k.pidOf)
		if s.who == "line" {
			k.onLine(s)
		} else {
			k.begin(k.puppets[s.who], s)
		}
		s.want = k.settle()
		k.steps = append(k.steps, s)
		var seen strings.Builder
		for name, v := range s.want {
			fmt.Fprintf(&seen, "%[1]s %[2]s, %[1]s %[3]s, %[1]s caught %[4]v\n", name, v.State, v.Result, v.Caught)
		}
		require.Contains(k.t, seen.String(), strings.TrimSpace(want), text)
	}
}

func (k *jobKernel) onLine(s *jobStep) {
	a := k.ptys["a"]
	switch s.verb {
	case "key":
		k.press(s.words[0][1]&0x1f, s.words[0])
	case "enter":
		k.press('\r', "\r\n")
	case "tostop":
		attr := *jobTermios
		attr.Lflag |= unix.TOSTOP
		require.NoError(k.t, unix.IoctlSetTermios(int(a.slave.Fd()), unix.TCSETS, &attr))
	case "resize":
		require.NoError(k.t, pty.Setsize(a.master, &pty.Winsize{Rows: uint16(len(k.steps) + 2)}))
	case "hangup":
		require.NoError(k.t, a.master.Close())
		a.master = nil // its path may soon be another terminal's
		k.ptys["a"] = a
	default:
		k.t.Fatalf("unknown step %q", s.text)
	}
}

// press types a key, and returns when the kernel has finished with it.
func (k *jobKernel) press(key byte, echo string) {
	a := k.ptys["a"]
	_, err := a.master.Write([]byte{key})
	require.NoError(k.t, err)
	for screen, buf := "", make([]byte, 256); !strings.Contains(screen, echo); {
		k.awaitInput(int(a.master.Fd()))
		n, err := a.master.Read(buf)
		require.NoError(k.t, err)
		screen += string(buf[:n])
	}
	// SIGIO comes after the echo, but setting the modes waits for input in hand.
	attr, err := unix.IoctlGetTermios(int(a.slave.Fd()), unix.TCGETS)
	require.NoError(k.t, err)
	require.NoError(k.t, unix.IoctlSetTermios(int(a.slave.Fd()), unix.TCSETS, attr))
}

// begin starts a step's call, which may stop or kill the puppet before it ends.
func (k *jobKernel) begin(p *puppet, s *jobStep) {
	require.Nil(k.t, p.call, "%s: the last call has not ended", s.text)
	m := puppetCall(unix.SYS_GETPID, nil) // the last word of a step that is done at once
	switch s.verb {
	case "fork":
		pair := k.sockets[len(k.puppets)]
		clone := puppetCall(unix.SYS_CLONE, nil, uintptr(unix.SIGCHLD))
		clone.childSocket = uintptr(pair[1])
		reply := k.syscall(p, clone)
		require.Zero(k.t, reply.errno)
		k.puppets[s.words[0]] = &puppet{pid: int(reply.result), socket: pair[0], file: p.file}
	case "exec": // cat answers any call by sending it back, which reads as success
		path := testenv.Program(k.t, "cat")
		p.execed = true
		for _, pair := range k.sockets {
			if pair[0] == p.socket {
				k.must(p, unix.SYS_DUP3, nil, uintptr(pair[1]), 0)
				k.must(p, unix.SYS_DUP3, nil, 0, 1)
			}
		}
		argv := binary.NativeEndian.AppendUint64(nil, uint64(puppetData()+16))
		data := append(append(argv, make([]byte, 8)...), path...)
		k.send(p, puppetCall(unix.SYS_EXECVE, data, puppetData()+16, puppetData(), puppetData()+8))
	case "exit":
		m = puppetCall(unix.SYS_EXIT_GROUP, nil)
	case "zombie":
		if p.lingers = true; p.execed { // cat exits at the end of its input
			p.call = s
			require.NoError(k.t, unix.Shutdown(p.socket, unix.SHUT_WR))
			return
		}
		m = puppetCall(unix.SYS_EXIT_GROUP, nil)
	case "reap":
		m = puppetCall(unix.SYS_WAIT4, nil, uintptr(s.ids[0]))
	case "reuse":
		// This is struct clone_args, followed by the id that its set_tid points to.
		const exitSignal, setTID, setTIDSize, size = 4, 8, 9, 10
		args := [size + 1]uint64{exitSignal: uint64(unix.SIGCHLD), setTID: uint64(puppetData() + 8*size), setTIDSize: 1, size: uint64(s.ids[0])}
		m = puppetCall(unix.SYS_CLONE3, args, puppetData(), 8*size)
		m.childSocket = ^uintptr(0) // with no socket, the child exits
		if k.syscall(p, m).errno == 0 {
			m = puppetCall(unix.SYS_WAIT4, nil, uintptr(s.ids[0]))
		}
	case "getpgid":
		m = puppetCall(unix.SYS_GETPGID, nil, uintptr(s.ids[0]))
	case "getsid":
		m = puppetCall(unix.SYS_GETSID, nil, uintptr(s.ids[0]))
	case "setsid":
		m = puppetCall(unix.SYS_SETSID, nil)
	case "setpgid":
		m = puppetCall(unix.SYS_SETPGID, nil, uintptr(s.ids[0]), uintptr(s.ids[1]))
	case "kill":
		require.True(k.t, k.owns(s.ids[0]), "%s: not an unreaped puppet or a group of them", s.text)
		m = puppetCall(unix.SYS_KILL, nil, uintptr(s.ids[0]), uintptr(s.signals[0]))
	case "unprivileged":
		m = puppetCall(unix.SYS_CAPSET, uint32(unix.LINUX_CAPABILITY_VERSION_3), puppetData(), puppetData()+8)
	case "default", "ignore", "catch":
		for _, sig := range s.signals {
			k.must(p, unix.SYS_RT_SIGACTION, puppetAction(sig, jobDispositions[s.verb]), uintptr(sig), puppetData(), 0, 8)
		}
	case "block", "unblock":
		var set uint64
		for _, sig := range s.signals {
			set |= 1 << (sig - 1)
		}
		how := map[string]uintptr{"block": unix.SIG_BLOCK, "unblock": unix.SIG_UNBLOCK}[s.verb]
		m = puppetCall(unix.SYS_RT_SIGPROCMASK, set, how, puppetData(), 0, 8)
	case "open":
		path, flags := "/dev/tty", uintptr(unix.O_RDWR|unix.O_NONBLOCK)
		if term, ok := k.ptys[s.words[0]]; ok {
			require.NotNil(k.t, term.master, "%s: it has been hung up", s.text)
			path = term.slave.Name()
		}
		if len(s.words) > 1 {
			flags |= unix.O_NOCTTY
		}
		m = puppetCall(unix.SYS_OPENAT, []byte(path), 0, puppetData(), flags)
	case "read":
		m = puppetCall(unix.SYS_READ, nil, p.file, puppetData(), 1)
	case "write":
		m = puppetCall(unix.SYS_WRITE, []byte("x"), p.file, puppetData(), 1)
	default:
		require.NotZero(k.t, s.request, "unknown step %q", s.text)
		m = puppetCall(unix.SYS_IOCTL, s.arg, p.file, uintptr(s.request), puppetData())
		if s.byValue {
			m.args[2] = uintptr(binary.NativeEndian.Uint32(s.arg))
		}
	}
	p.call = s
	k.send(p, m)
}

func (k *jobKernel) owns(id int) bool {
	for _, p := range k.puppets {
		if (p.view.alive() || p.view.State == "zombie") && (id == p.pid || id == -p.view.Group) {
			return true
		}
	}
	return false
}

func puppetCall(trap uintptr, data any, args ...uintptr) puppetMessage {
	m := puppetMessage{trap: trap}
	copy(m.args[:], args)
	if data != nil {
		if _, err := binary.Encode(m.data[:len(m.data)-1], binary.NativeEndian, data); err != nil {
			panic(err)
		}
	}
	return m
}

func (k *jobKernel) send(p *puppet, m puppetMessage) {
	_, err := unix.Write(p.socket, m.bytes())
	require.NoError(k.t, err)
}

// receive takes p's reports of signals, up to and including an answer if one is there.
func (k *jobKernel) receive(p *puppet) (m puppetMessage, ok bool) {
	for {
		if _, _, err := unix.Recvfrom(p.socket, m.bytes(), unix.MSG_DONTWAIT); err != nil {
			require.ErrorIs(k.t, err, unix.EAGAIN)
			return m, false
		}
		if m.caught == 0 {
			return m, true
		}
		p.view.catch(m.caught)
	}
}

func (k *jobKernel) awaitInput(fd int) {
	n, err := 0, error(unix.EINTR)
	for errors.Is(err, unix.EINTR) {
		n, err = unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, int(puppetPatience.Milliseconds()))
	}
	require.Equal(k.t, 1, n, "no answer: %v", err)
}

// syscall makes a call that cannot stop the puppet.
func (k *jobKernel) syscall(p *puppet, m puppetMessage) puppetMessage {
	for k.send(p, m); ; {
		k.awaitInput(p.socket)
		if reply, ok := k.receive(p); ok {
			return reply
		}
	}
}

func (k *jobKernel) must(p *puppet, trap uintptr, data any, args ...uintptr) {
	require.Zero(k.t, syscall.Errno(k.syscall(p, puppetCall(trap, data, args...)).errno), "system call %d", trap)
}
