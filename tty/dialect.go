package tty

import (
	"fmt"
	"strings"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/names"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Dialect describes one system's terminal driver as data: its line discipline,
// job control, ioctls, and the switches of the device itself. Start from
// [Linux], [MacOS], [HPUX9], [HPUX11], [Illumos] or [V7].
type Dialect struct {
	ldisc.Dialect
	Jobs jobctl.Rules
	ABI  *termios.ABI

	// NoDelay says what the open flag [NoDelay] does.
	NoDelay NoDelayRule
	// HangupErrno is what requests on a disconnected File fail with; 0 lets
	// them work.
	HangupErrno syscall.Errno
	// HangupKeepsAccessControl keeps job control working on a disconnected File:
	// background calls still raise SIGTTIN and SIGTTOU, and the requests on
	// groups and sessions are exempt from HangupErrno.
	HangupKeepsAccessControl bool
	// HangupWritesZero makes a disconnected write return 0 rather than EIO,
	// which shows as io.ErrShortWrite.
	HangupWritesZero bool
	// CarrierReconnects makes disconnected Files work again when carrier returns.
	CarrierReconnects bool
	// NeedsCarrier makes reads and writes end as after a disconnect for as long
	// as there is neither carrier nor CLOCAL, even if there has never been carrier.
	NeedsCarrier bool
	// HangupCoversNewOpens extends a disconnect to Files opened before the last
	// close. Those of the disconnected session are cut off like its earlier ones;
	// any other can read and write only once there is carrier.
	HangupCoversNewOpens bool
	// ReopenReconnects makes disconnected Files work again when the session leader opens
	// its terminal again. [OpenControlling] counts as such an open only if there is
	// carrier.
	ReopenReconnects bool
	// EveryOpenRaisesLines makes each open raise DTR and RTS, not only the first.
	EveryOpenRaisesLines bool
	// AlwaysDrains keeps queued output through the session leader's exit, and
	// makes the last close wait for it whatever signals arrive.
	AlwaysDrains bool
	// CloseWait limits how long a last close waits for a serial line to drain;
	// 0 means no limit.
	CloseWait time.Duration
	// KilledCloseWait, if not 0, is how long a last close still waits for a serial line to
	// drain when a signal has already killed the process.
	KilledCloseWait time.Duration
	// ResetsAttr brings back the first settings after the last close.
	ResetsAttr bool
	// CRTSCTSThrottles makes the flag CRTSCTS also ask the sender to pause, by lowering
	// RTS as the input queue fills. CRTSXOFF always does that.
	CRTSCTSThrottles bool
	// SendsEvenParity gives output even parity, even if input must have odd.
	SendsEvenParity bool
	// SoftCarrierIsCLOCAL makes the soft-carrier flag another name for CLOCAL.
	SoftCarrierIsCLOCAL bool
	// AsyncForeground sends SIGIO, unless an owner is set, to the group that was
	// in the foreground when it was turned on, or failing that to the caller.
	// Otherwise the owner is at first the first process to open the terminal.
	AsyncForeground bool
	// AsyncPerFile gives each open file its own SIGIO switch and owner. The signal comes
	// at each arrival of input, and when a write that failed with EAGAIN can go on.
	// Otherwise the terminal has one of each until its last close, and the signal comes
	// when input goes from none to some. Either way MIN does not matter.
	AsyncPerFile bool
	// Typeahead is how many bytes [Line.Write] takes beyond what the input queue holds.
	// They wait unprocessed, and no count shows them, but a flush discards them.
	Typeahead int
	// ControlNeedsRead keeps a WriteOnly open from making the terminal a controlling
	// terminal, and fails an unprivileged [File.Acquire] on such a File with EPERM.
	ControlNeedsRead bool
	// InjectNeedsRead fails an unprivileged [File.Inject] on a WriteOnly File with EPERM.
	InjectNeedsRead bool
	// InjectErrno is what Inject fails with on another session's terminal.
	InjectErrno syscall.Errno
	// MasterNeedsSlave fails [Master.Ioctl] with ENOTTY until the slave has been opened,
	// but for the requests that open it or that concern only the descriptor.
	MasterNeedsSlave bool
	// MasterAttrFlushes discards the output when settings are set through a [Master].
	MasterAttrFlushes bool
	// MasterReadsZero makes [Master.Read] return io.EOF, not EIO, once the slave is closed.
	MasterReadsZero bool
	// SuspendNumber is the system's number for SIGTSTP, for TIOCSIG; 0 means Linux's.
	SuspendNumber int32
}

// NoDelayRule says what the open flag [NoDelay] (O_NDELAY) does, which differs between
// systems.
type NoDelayRule uint8

const (
	// NoDelayAgain makes it the same as O_NONBLOCK.
	NoDelayAgain NoDelayRule = iota
	// NoDelayZero makes a read or write that would block return 0: io.EOF from
	// Read, and io.ErrShortWrite from Write.
	NoDelayZero
	// NoDelayZeroRead does that to reads, and lets writes block.
	NoDelayZeroRead
)

// String returns the name of the constant.
func (r NoDelayRule) String() string {
	return names.Constant("NoDelayRule", r, "NoDelayAgain", "NoDelayZero", "NoDelayZeroRead")
}

// NewTable returns an empty process table that follows d's job-control rules.
// One table can serve any number of terminals.
func (d *Dialect) NewTable() *jobctl.Table { return &jobctl.Table{Rules: d.Jobs} }

var linux = Linux()

// Linux returns the dialect of Linux.
func Linux() *Dialect {
	return &Dialect{
		Dialect: *ldisc.Linux(), Jobs: jobctl.Linux(), ABI: termios.LinuxABI(),
		HangupErrno:          syscall.EIO,
		EveryOpenRaisesLines: true,
		CloseWait:            30 * time.Second,
		CRTSCTSThrottles:     true,
		SoftCarrierIsCLOCAL:  true,
		AsyncPerFile:         true,
		Typeahead:            20<<10 - 4095, // 20 KiB with the input queue
		ControlNeedsRead:     true,
		AsyncForeground:      true,
		InjectErrno:          syscall.EPERM,
	}
}

// MacOS returns the dialect of macOS 15. It has not been compared with a Mac: see
// [ldisc.MacOS].
func MacOS() *Dialect {
	return &Dialect{
		Dialect: *ldisc.MacOS(), Jobs: jobctl.MacOS(), ABI: termios.MacOSABI(),
		AlwaysDrains:      true,
		ResetsAttr:        true,
		CRTSCTSThrottles:  true,
		AsyncForeground:   true,
		InjectNeedsRead:   true,
		InjectErrno:       syscall.EACCES,
		MasterNeedsSlave:  true,
		MasterAttrFlushes: true,
		MasterReadsZero:   true,
		SuspendNumber:     18,
	}
}

// HPUX9 returns the dialect of HP-UX 9.0.
func HPUX9() *Dialect { return hpux(ldisc.HPUX9(), termios.HPUX9ABI()) }

// HPUX11 returns the dialect of HP-UX 11i v3.
func HPUX11() *Dialect { return hpux(ldisc.HPUX11(), termios.HPUX11ABI()) }

func hpux(d *ldisc.Dialect, abi *termios.ABI) *Dialect {
	return &Dialect{
		Dialect: *d, Jobs: jobctl.HPUX(), ABI: abi,
		NoDelay:              NoDelayZero,
		NeedsCarrier:         true,
		HangupCoversNewOpens: true,
		AlwaysDrains:         true,
		ResetsAttr:           true,
		CRTSCTSThrottles:     true,
		InjectErrno:          syscall.EPERM,
	}
}

// Illumos returns the dialect of illumos.
func Illumos() *Dialect {
	return &Dialect{
		Dialect: *ldisc.Illumos(), Jobs: jobctl.Illumos(), ABI: termios.IllumosABI(),
		NoDelay:                  NoDelayZeroRead,
		HangupErrno:              syscall.ENXIO,
		HangupKeepsAccessControl: true,
		HangupCoversNewOpens:     true,
		KilledCloseWait:          15 * time.Second,
		ReopenReconnects:         true,
		ResetsAttr:               true,
		InjectNeedsRead:          true,
		InjectErrno:              syscall.EACCES,
	}
}

// V7 returns the dialect of the Seventh Edition.
func V7() *Dialect {
	return &Dialect{
		Dialect: *ldisc.V7(), Jobs: jobctl.V7(), ABI: termios.V7ABI(),
		HangupWritesZero:  true,
		CarrierReconnects: true,
		NeedsCarrier:      true,
		AlwaysDrains:      true,
		SendsEvenParity:   true,
		ResetsAttr:        true,
		CRTSCTSThrottles:  true,
		InjectErrno:       syscall.EPERM,
	}
}

// LookupDialect returns the dialect named linux, macos, hpux9, hpux11, illumos or v7.
func LookupDialect(name string) (*Dialect, error) {
	var known []string
	for _, dialect := range []func() *Dialect{Linux, MacOS, HPUX9, HPUX11, Illumos, V7} {
		d := dialect()
		if d.Name == name {
			return d, nil
		}
		known = append(known, d.Name)
	}
	return nil, fmt.Errorf("unknown dialect %q (there are %s)", name, strings.Join(known, ", "))
}
