//go:build linux && (amd64 || arm64)

package tty_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/jobctl"
)

// procState is what /proc says of a puppet.
type procState struct {
	state                               byte
	parent, group, session, tty, status uint64
	pending, blocked, switches          uint64
}

func (k *jobKernel) number(s string, base int) uint64 {
	n, err := strconv.ParseUint(s, base, 64)
	require.NoError(k.t, err)
	return n
}

// inspect returns false if p has been reaped.
func (k *jobKernel) inspect(p *puppet) (procState, bool) {
	stat, statErr := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.pid))
	status, statusErr := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.pid))
	err := errors.Join(statErr, statusErr)
	if p.lingers && (errors.Is(err, unix.ENOENT) || errors.Is(err, unix.ESRCH)) {
		return procState{}, false
	}
	require.NoError(k.t, err)
	if !bytes.Contains(status, []byte("\nThreads:\t1\n")) {
		return procState{state: 'X'}, true // it is being reaped, and its ids are gone
	}
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	column := func(n int) uint64 { return k.number(fields[n-3], 10) } // as numbered in proc_pid_stat(5)
	row := func(name string) uint64 {
		_, rest, _ := strings.Cut(string(status), "\n"+name+":\t")
		value, _, _ := strings.Cut(rest, "\n")
		return k.number(value, 16)
	}
	return procState{
		state: fields[0][0], parent: column(4), group: column(5), session: column(6), tty: column(7), status: column(52),
		pending: row("ShdPnd"), blocked: row("SigBlk"), switches: row("voluntary_ctxt_switches"),
	}, true
}

// scan collects the puppets' messages and states. It returns nil if one is busy.
func (k *jobKernel) scan() map[*puppet]procState {
	states := map[*puppet]procState{}
	for _, p := range k.puppets {
		if p.reaped {
			continue
		}
		st, exists := k.inspect(p)
		if !exists {
			p.reaped, p.vanishing, p.view = true, true, jobView{State: "exited"}
			return nil
		}
		for m, ok := k.receive(p); ok; m, ok = k.receive(p) {
			p.view.Result = p.call.result(syscall.Errno(m.errno), int(m.result), m.data[:])
			if p.call.verb == "open" && m.errno == 0 {
				p.file = m.result
			}
			p.call = nil
		}
		idle := st.state == 'S' && p.call == nil && st.pending&^st.blocked == 0
		if !idle && st.state != 'T' && st.state != 'Z' {
			return nil
		}
		states[p] = st
	}
	for _, p := range k.puppets {
		if p.vanishing = p.vanishing && k.idLingers(p.pid, states); p.vanishing {
			return nil
		}
	}
	return states
}

// idLingers reports whether the kernel still knows an id that nothing uses. A process that
// reaps itself gives its id up a moment after it has left /proc.
func (k *jobKernel) idLingers(id int, states map[*puppet]procState) bool {
	for p, st := range states {
		if p.pid == id || int(st.group) == id || int(st.session) == id {
			return false
		}
	}
	fd, err := unix.Open(os.DevNull, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	require.NoError(k.t, err)
	defer func() { _ = unix.Close(fd) }()
	_, err = unix.FcntlInt(uintptr(fd), unix.F_SETOWN, id) // which only looks the id up
	return err == nil
}

// settle waits for two equal scans, between which no puppet can have run, and
// returns what has become of each.
func (k *jobKernel) settle() map[string]jobView {
	var states map[*puppet]procState
	for start := time.Now(); ; {
		last := states
		if states = k.scan(); states == nil {
			require.Less(k.t, time.Since(start), puppetPatience, "the puppets never came to rest")
			time.Sleep(20 * time.Microsecond)
		} else if maps.Equal(last, states) {
			break
		}
	}
	views := map[string]jobView{}
	for name, p := range k.puppets {
		if st, ok := states[p]; ok {
			p.view = k.describe(p, st)
		}
		if name != "init" {
			views[name] = p.view
		}
		p.view.Caught, p.view.Result = nil, ""
	}
	// Process.Exit leaves no zombie, and a zombie would keep its group alive.
	for p, st := range states {
		for parent, parentState := range states {
			if st.state == 'Z' && !p.lingers && parent.pid == int(st.parent) && parentState.state == 'S' {
				k.must(parent, unix.SYS_WAIT4, nil, uintptr(p.pid))
				p.reaped = true
			}
		}
	}
	return views
}

func (k *jobKernel) describe(p *puppet, st procState) jobView {
	switch status := syscall.WaitStatus(st.status); {
	case st.state == 'Z' && p.lingers:
		return jobView{State: "zombie", Parent: int(st.parent), Group: int(st.group), Session: int(st.session)}
	case st.state == 'Z' && status.Signaled():
		return jobView{State: "killed by " + unix.SignalName(status.Signal())}
	case st.state == 'Z':
		return jobView{State: "exited"}
	}
	v := jobView{
		State: map[byte]string{'S': "running", 'T': "stopped"}[st.state], Caught: p.view.Caught, Result: p.view.Result,
		Parent: int(st.parent), Group: int(st.group), Session: int(st.session),
	}
	for name, term := range k.ptys {
		if term.device == st.tty {
			v.Terminal = name
		}
	}
	for sig := jobctl.SIGHUP; sig <= 64; sig++ {
		if st.pending&(1<<(sig-1)) != 0 {
			v.Pending = append(v.Pending, sig)
		}
	}
	return v
}
