//go:build linux && (amd64 || arm64)

package tty_test

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
)

// A scenario is a list of steps, "WHO VERB ARGS", played first on real processes
// with kernel ptys and then on the model, which is given the same ids. After
// each step every process must look the same in both. It starts with the process
// init, which adopts orphans, and the terminals a and b.
//
//	P fork NAME | exec | exit | setsid | setpgid ID ID | kill ID SIG | unprivileged
//	P zombie | reap NAME        exit is reaped at once; zombie waits for reap
//	P getpgid ID | getsid ID
//	P reuse ID                  forks a child with that id, which exits and is reaped
//	P default|ignore|catch|block|unblock SIG...
//	P open a|b|tty [noctty]     later calls use this file, which is non-blocking
//	P read | write | REQUEST [ID]
//	line key ^C | enter | tostop | resize | hangup     all on terminal a
//
// An ID is a number, a process's name, or -name. A step may end in "=> TEXT",
// which must appear in what the kernel did, to show that the step tests what it
// was meant to.

type jobStep struct {
	text      string
	who, verb string
	words     []string
	ids       []int
	signals   []jobctl.Signal
	request   uint32 // if the verb names one
	arg       []byte
	byValue   bool
	want      map[string]jobView // what the kernel did
}

// jobView is all that can be seen of a process after a step.
type jobView struct {
	State, Terminal        string
	Parent, Group, Session int
	Caught, Pending        []jobctl.Signal
	Result                 string // of the call that ended during the step
}

func (v jobView) alive() bool { return v.State == "running" || v.State == "stopped" }

func (v *jobView) catch(sig jobctl.Signal) {
	v.Caught = append(v.Caught, sig)
	slices.Sort(v.Caught)
	v.Caught = slices.Compact(v.Caught) // whether two merge depends on the scheduler
}

// result describes the end of the step's call, given what it returned and its
// argument afterwards.
func (s *jobStep) result(errno syscall.Errno, returned int, arg []byte) string {
	switch {
	case errno != 0:
		return unix.ErrnoName(errno)
	case s.verb == "getpgid" || s.verb == "getsid":
		return fmt.Sprint("ok ", returned)
	case s.request == unix.TIOCGPGRP || s.request == unix.TIOCGSID:
		return fmt.Sprint("ok ", binary.NativeEndian.Uint32(arg))
	}
	return "ok"
}

var jobDispositions = map[string]jobctl.Disposition{"default": jobctl.Default, "ignore": jobctl.Ignore, "catch": jobctl.Catch}

// jobRequest is an ioctl, and its argument unless the step gives one.
type jobRequest struct {
	number  uint32
	arg     any
	byValue bool
}

var (
	jobTermios  = ldisc.Linux().Initial.Unix()
	jobTermio   = [9]uint16{2: unix.B38400 | unix.CS8 | unix.CREAD}
	jobRequests = map[string]jobRequest{
		"TCGETS": {unix.TCGETS, jobTermios, false}, "TCSETS": {unix.TCSETS, jobTermios, false},
		"TCSETSW": {unix.TCSETSW, jobTermios, false}, "TCSETSF": {unix.TCSETSF, jobTermios, false},
		"TCSETS2": {unix.TCSETS2, jobTermios, false}, "TCGETA": {unix.TCGETA, jobTermio, false},
		"TCSETA": {unix.TCSETA, jobTermio, false}, "TCSETAF": {unix.TCSETAF, jobTermio, false},
		"TCSBRK": {unix.TCSBRK, int32(1), true}, "TCSBRKP": {unix.TCSBRKP, int32(0), true},
		"TIOCSBRK": {unix.TIOCSBRK, int32(0), true}, "TIOCCBRK": {unix.TIOCCBRK, int32(0), true},
		"TCXONC": {unix.TCXONC, int32(unix.TCOON), true}, "TCFLSH": {unix.TCFLSH, int32(unix.TCIFLUSH), true},
		"FIONREAD": {unix.TIOCINQ, int32(0), false}, "TIOCOUTQ": {unix.TIOCOUTQ, int32(0), false},
		"TIOCEXCL": {unix.TIOCEXCL, int32(0), true}, "TIOCSSOFTCAR": {unix.TIOCSSOFTCAR, int32(0), false},
		"TIOCGWINSZ": {unix.TIOCGWINSZ, unix.Winsize{}, false}, "TIOCSWINSZ": {unix.TIOCSWINSZ, unix.Winsize{Row: 1}, false},
		"TIOCGPGRP": {unix.TIOCGPGRP, int32(0), false}, "TIOCSPGRP": {unix.TIOCSPGRP, int32(0), false},
		"TIOCGSID": {unix.TIOCGSID, int32(0), false}, "TIOCSCTTY": {unix.TIOCSCTTY, int32(0), true},
		"FIOASYNC":  {0x5452, int32(0), false},
		"TIOCNOTTY": {unix.TIOCNOTTY, int32(0), true},
	}
)

func parseJobStep(t *testing.T, text string, pidOf func(name string) int) *jobStep {
	words := strings.Fields(text)
	s := &jobStep{text: text, who: words[0], verb: words[1], words: words[2:]}
	for _, word := range s.words {
		name, negative := strings.CutPrefix(word, "-")
		if sig := unix.SignalNum("SIG" + word); sig != 0 {
			s.signals = append(s.signals, jobctl.Signal(sig))
		} else if n, err := strconv.Atoi(word); err == nil {
			s.ids = append(s.ids, n)
		} else if negative {
			s.ids = append(s.ids, -pidOf(name))
		} else if pid := pidOf(name); pid != 0 {
			s.ids = append(s.ids, pid)
		}
	}
	if r, ok := jobRequests[s.verb]; ok {
		if len(s.ids) > 0 {
			r.arg = int32(s.ids[0])
		}
		var err error
		s.arg, err = binary.Append(nil, binary.NativeEndian, r.arg)
		require.NoError(t, err)
		s.request, s.byValue = r.number, r.byValue
	}
	return s
}

// compareJobs plays a scenario, whose steps end at newlines and semicolons, on
// both systems, and returns the steps with their outcomes.
func compareJobs(t *testing.T, scenario string) []*jobStep {
	k := newJobKernel(t)
	k.play(scenario)
	replayJobs(t, k)
	return k.steps
}
