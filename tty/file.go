package tty

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/internal/base/names"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty/internal/sigio"
	"github.com/softty/softty/tty/internal/wait"
)

// OpenFlag is a set of flags for [Terminal.Open].
type OpenFlag uint8

// The open flags. Where a call would block, NonBlock takes precedence over
// NoDelay, and both over [File.SetSNBIO]. With neither ReadOnly nor WriteOnly a File
// can read and write; with both, as with Linux's access mode 3, it can only make requests.
const (
	NoCTTY    OpenFlag = 1 << iota // O_NOCTTY: do not become the controlling terminal
	NonBlock                       // O_NONBLOCK: fail with EAGAIN rather than wait
	NoDelay                        // O_NDELAY: see [NoDelayRule]
	ReadOnly                       // O_RDONLY: Write fails with EBADF
	WriteOnly                      // O_WRONLY: Read fails with EBADF

	waitFlags   = NonBlock | NoDelay
	accessFlags = ReadOnly | WriteOnly
)

// String lists the flags, as in "NoCTTY|ReadOnly".
func (flags OpenFlag) String() string {
	return names.Bits(flags, "NoCTTY", "NonBlock", "NoDelay", "ReadOnly", "WriteOnly")
}

// File is the program's end of a Terminal, as a descriptor for it would be. Most programs
// need only Read, Write, Close, Attr, SetAttr and MakeRaw; the package comment sorts the
// other methods by who needs them.
//
// If your type embeds *File and replaces Read or Write, io.Copy goes round your method, by
// the promoted [File.WriteTo] or [File.ReadFrom]. Embed an io.ReadWriteCloser instead, or
// give io.Copy struct{ io.ReadWriter }{yours}.
type File struct {
	t         *Terminal
	proc      *jobctl.Process // nil: no job control
	stopWatch func()
	desc      *description
	deadlines wait.Deadlines
	closed    bool
	cloexec   bool // kept for the host, which owns the descriptor table
}

// description is what the Files made by Dup share.
type description struct {
	sigio      *sigio.Switch // nil until it is asked for, or if the terminal has only one
	files      int32
	generation uint32
	flags      OpenFlag // NonBlock and NoDelay
	access     OpenFlag // ReadOnly and WriteOnly
	far        bool     // it is a guest's descriptor for the far end, and not counted as an open
	revoked    bool     // such a one has been hung up
	snbio      bool
	relayed    bool // its program is behind a relay, and leaves unread input for the next
}

func (f *File) isClosed() bool { return f.closed || f.t.closed }

func (f *File) unprivileged() bool { return f.proc != nil && !f.proc.Privileged() }

func (f *File) wrongAccess(use string) error {
	if f.isClosed() {
		return os.ErrClosed
	}
	return fmt.Errorf("the file is not open for %s: %w", use, syscall.EBADF)
}

// Terminal returns the terminal that f is open on.
func (f *File) Terminal() *Terminal { return f.t }

// Dup returns another descriptor for the same open file, held by p, as dup and
// fork make. The two share their flags, and the file stays open until both are
// closed.
func (f *File) Dup(p *jobctl.Process) (*File, error) {
	dup := newFile(f.t, p)
	f.t.mu.Lock()
	closed := f.isClosed()
	if !closed {
		dup.desc = f.desc
		f.desc.files++
	}
	f.t.unlock()
	if closed {
		dup.unwatch()
		return nil, os.ErrClosed
	}
	return dup, nil
}

// Flags returns those of NonBlock, NoDelay, ReadOnly and WriteOnly that are set now
// (F_GETFL).
func (f *File) Flags() (flags OpenFlag, err error) {
	err = f.local(func() { flags = f.desc.flags | f.desc.access })
	return flags, err
}

// SetFlags replaces NonBlock and NoDelay, as fcntl does. It ignores the other flags.
func (f *File) SetFlags(flags OpenFlag) error {
	if err := flags.check(); err != nil {
		return err
	}
	return f.local(func() { f.desc.flags = flags & waitFlags })
}

func (flags OpenFlag) check() error {
	if unknown := flags &^ (NoCTTY | waitFlags | accessFlags); unknown != 0 {
		return fmt.Errorf("unknown open flags %#x: %w", uint8(unknown), syscall.EINVAL)
	}
	return nil
}

// SetDeadline sets both deadlines, as on a net.Conn. The zero time clears them.
func (f *File) SetDeadline(at time.Time) error {
	return f.local(func() { f.deadlines.Set(at) })
}

// SetReadDeadline makes blocked and later reads fail from that time on.
func (f *File) SetReadDeadline(at time.Time) error {
	return f.local(func() { f.deadlines.Read.Set(at) })
}

// SetWriteDeadline makes blocked and later writes fail from that time on. It
// also limits every other wait: for a drain, a break or a modem line.
func (f *File) SetWriteDeadline(at time.Time) error {
	return f.local(func() { f.deadlines.Write.Set(at) })
}

// local uses or changes the File's own state, which outlives a hangup.
func (f *File) local(use func()) error {
	f.t.mu.Lock()
	defer f.t.mu.Unlock()
	if f.isClosed() {
		return os.ErrClosed
	}
	use()
	f.t.wakeAll()
	return nil
}
