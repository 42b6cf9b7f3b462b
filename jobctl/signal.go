package jobctl

import (
	"fmt"
	"math/bits"
	"strconv"
	"syscall"
)

// A Signal is a signal number. The numbers 1 to 64 mean what they do in Linux's
// generic numbering, on every host, whether or not they are named here.
type Signal uint8

// The signals that job control and terminals use.
const (
	SIGHUP   Signal = 1
	SIGINT   Signal = 2
	SIGQUIT  Signal = 3
	SIGKILL  Signal = 9
	SIGTERM  Signal = 15
	SIGCHLD  Signal = 17
	SIGCONT  Signal = 18
	SIGSTOP  Signal = 19
	SIGTSTP  Signal = 20
	SIGTTIN  Signal = 21
	SIGTTOU  Signal = 22
	SIGWINCH Signal = 28
	SIGIO    Signal = 29
	SIGINFO  Signal = 65 // Linux has none, so it lies beyond Linux's numbers

	sigURG Signal = 23
)

var signalNames = [...]string{
	1: "HUP", "INT", "QUIT", "ILL", "TRAP", "ABRT", "BUS", "FPE", "KILL", "USR1", "SEGV",
	"USR2", "PIPE", "ALRM", "TERM", "STKFLT", "CHLD", "CONT", "STOP", "TSTP", "TTIN", "TTOU",
	"URG", "XCPU", "XFSZ", "VTALRM", "PROF", "WINCH", "IO", "PWR", "SYS",
	SIGINFO: "INFO",
}

// String returns the signal's name, such as "SIGINT", or "signal 40".
func (s Signal) String() string {
	if s.valid() && signalNames[s] != "" {
		return "SIG" + signalNames[s]
	}
	return "signal " + strconv.Itoa(int(s))
}

func (s Signal) valid() bool { return s >= 1 && s <= SIGINFO }

func checkSignals(call string, sigs ...Signal) error {
	for _, s := range sigs {
		if !s.valid() {
			return fmt.Errorf("jobctl: %s: there is no %v: %w", call, s, syscall.EINVAL)
		}
	}
	return nil
}

var (
	stopSignals      = setOf(SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU)
	fixedSignals     = setOf(SIGKILL, SIGSTOP)
	ignoredByDefault = setOf(SIGCHLD, SIGCONT, sigURG, SIGWINCH, SIGINFO)
)

type signalSet [2]uint64

func setOf(sigs ...Signal) (set signalSet) {
	for _, s := range sigs {
		set.put(s, true)
	}
	return set
}

func (set signalSet) has(s Signal) bool { return s.valid() && set[s/64]&(1<<(s%64)) != 0 }

func (set *signalSet) put(s Signal, member bool) {
	set[s/64] &^= 1 << (s % 64)
	if member {
		set[s/64] |= 1 << (s % 64)
	}
}

func (set signalSet) without(other signalSet) signalSet {
	return signalSet{set[0] &^ other[0], set[1] &^ other[1]}
}

// lowest returns the member with the lowest number, or 0.
func (set signalSet) lowest() Signal {
	for i, word := range set {
		if word != 0 {
			return Signal(64*i + bits.TrailingZeros64(word))
		}
	}
	return 0
}
