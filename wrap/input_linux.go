package wrap

import (
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/relay"
	"github.com/softty/softty/termios"
)

// maxPiece is the most that the kernel's input queue may hold. Under ICANON it
// drops what does not fit.
const maxPiece = 4095

// input is the terminal's input on its way to the child.
//
// Under EXTPROC the kernel knows nothing of lines: a read takes all there is. So
// in canonical mode a line, or an EOF, goes only into an empty queue.
type input struct {
	buf   [maxPiece]byte
	piece []byte // taken from the terminal, and not yet written

	queued  int  // the kernel holds no more than this
	waiting bool // for the child to read

	owesEOF  bool    // one has been taken, and not yet written
	eof      eofKind // what the queue holds, if it is an EOF
	eofUnder eofForm
	rawEnded bool // a non-canonical reader has been told that input has ended
	eofIsNUL bool // the dialect's rule for an EOF that is read without ICANON
}

type eofKind uint8

const (
	noEOF    eofKind = iota
	typedEOF         // by the EOF key
	finalEOF         // by Line.CloseWrite, and repeated for every read
)

// eofForm is the settings that decide what the kernel takes for an EOF.
type eofForm struct {
	modes termios.LocalFlag
	char  termios.Char
}

func eofFormOf(a termios.Termios) eofForm {
	return eofForm{a.Lflag & (termios.ICANON | termios.EXTPROC), a.Cc[termios.VEOF]}
}

// forward passes on all that the child can be given now.
func (b *bridge) forward() {
	for !b.down {
		d := b.take(nil)
		if b.down || !b.running || b.in.waiting || !b.hasInput(d) {
			return
		}
		// A queue may be empty because the child has flushed it. The status that
		// says so is there by then, so it must be read second.
		b.measure()
		b.sync()
		if d = b.take(nil); b.down {
			return
		}
		if b.hasInput(d) && !b.handOver(d) {
			b.awaitRead()
		}
	}
}

func (b *bridge) hasInput(d relay.Delivery) bool {
	in := &b.in
	return d.More || len(in.piece) > 0 || in.owesEOF || b.settings.standIn.active || b.owesFinalEOF(d)
}

// owesFinalEOF reports whether the child has to be told that input has ended.
// Without ICANON no read can be made to return 0, but line editors take the EOF
// character to mean the same.
func (b *bridge) owesFinalEOF(d relay.Delivery) bool {
	a := b.settings.actual
	return d.Ended && (canonical(a) || !b.in.rawEnded && a.Cc[termios.VEOF] != termios.Disabled)
}

func (b *bridge) awaitRead() {
	b.in.waiting = true
	select {
	case b.awaited <- struct{}{}:
	default:
	}
}

// measure brings queued down to what can be known.
func (b *bridge) measure() {
	in := &b.in
	if in.queued == 0 {
		return
	}
	if n, readable := b.pty.unread(); !readable {
		in.queued = n
	}
	if in.queued == 0 {
		in.eof, b.settings.checkedUntil = noEOF, time.Time{} // a child that reads is past any stty
	}
}

// handOver does one thing for the input, and reports whether there was room to.
func (b *bridge) handOver(d relay.Delivery) bool {
	in := &b.in
	needsExtproc := d.More && !in.owesEOF || len(in.piece) > 0 || !canonical(b.settings.actual)
	if needsExtproc && b.mayBeChecking() {
		return false
	}
	if len(in.piece) > 0 {
		return b.writePiece()
	}
	streaming := d.More && !canonical(b.settings.actual) && !in.owesEOF && !b.settings.standIn.active
	switch {
	case in.queued >= maxPiece, in.queued > 0 && !streaming:
		return false
	case b.settings.standIn.active:
		b.dropStandIn()
	case in.owesEOF:
		b.writeEOF(typedEOF)
	case d.More:
		b.take(in.buf[:maxPiece-in.queued])
		return b.down || len(in.piece) == 0 || b.writePiece()
	default:
		b.writeEOF(finalEOF)
	}
	return true
}

// writePiece reports whether the kernel took all of it.
func (b *bridge) writePiece() bool {
	in := &b.in
	b.restoreExtproc()
	a, last := b.settings.actual, in.piece[len(in.piece)-1]
	if canonical(a) && last == eofByte(a) {
		b.useStandIn()
	}
	if canonical(a) && last == '\n' {
		b.resetColumn()
	}
	var n int
	if modes := manglingModes(a, in.piece); modes != 0 {
		n = b.writeWithout(modes, in.piece)
	} else {
		n = b.pty.write(in.piece)
	}
	clear(in.piece[:n]) // it may be a password
	in.piece, in.eof = in.piece[n:], noEOF
	in.queued += n
	return len(in.piece) == 0
}

// eofByte is the byte that, read alone under ICANON and EXTPROC, makes the read
// return 0. That holds for the NUL of a disabled character too.
func eofByte(a termios.Termios) byte { return byte(max(a.Cc[termios.VEOF], 0)) }

// manglingModes returns the modes that EXTPROC leaves on, and that would change
// p. The terminal has applied them already, so such bytes are meant: the \377 of
// PARMRK, or a capital that XCASE has made.
func manglingModes(a termios.Termios, p []byte) (modes termios.InputFlag) {
	if a.Iflag&termios.ISTRIP != 0 && slices.ContainsFunc(p, func(c byte) bool { return c >= 0x80 }) {
		modes |= termios.ISTRIP
	}
	if a.Iflag&termios.IUCLC != 0 && a.Lflag&termios.IEXTEN != 0 &&
		slices.ContainsFunc(p, func(c byte) bool { return 'A' <= c && c <= 'Z' || c >= 0xc0 }) {
		modes |= termios.IUCLC
	}
	return modes
}

// writeWithout turns the modes off for as long as some of p is on its way to the
// queue. A poll waits for that, but only if it finds nothing else to read, and
// only for as much as arrives at once.
func (b *bridge) writeWithout(modes termios.InputFlag, p []byte) int {
	const atOnce = 1024
	if _, readable := b.pty.unread(); readable {
		return 0
	}
	b.amend(func(a *termios.Termios) { a.Iflag &^= modes })
	n := b.pty.write(p[:min(len(p), atOnce)])
	b.pty.unread()
	b.amend(func(a *termios.Termios) { a.Iflag |= modes })
	return n
}

// writeEOF needs no EXTPROC where the kernel's own editor will do the same.
// Restoring it here could fail the stty that has just cleared it.
func (b *bridge) writeEOF(kind eofKind) {
	in := &b.in
	if a := b.settings.actual; !canonical(a) || a.Cc[termios.VEOF] == termios.Disabled {
		b.restoreExtproc()
	}
	a := b.settings.actual
	c := eofByte(a)
	if kind == typedEOF {
		in.owesEOF = false
		if !canonical(a) {
			if c = 0; !in.eofIsNUL {
				return
			}
		}
	} else {
		in.rawEnded = !canonical(a)
	}
	b.pty.write([]byte{c}) // the queue is empty, so it fits
	in.queued, in.eof, in.eofUnder = 1, kind, eofFormOf(a)
	if kind == typedEOF && !canonical(a) {
		in.eof = noEOF
	}
}

// reviseInput follows a change of the kernel's settings. An unread EOF that they
// would turn into something else is taken back, to be sent again.
func (b *bridge) reviseInput() {
	in, a := &b.in, b.settings.actual
	in.waiting = false
	if canonical(a) {
		in.rawEnded = false
	}
	if !b.settings.reported() {
		b.measure() // so that only a later read counts
		b.settings.checkedUntil = time.Now().Add(checkTime)
	}
	form := eofFormOf(a)
	if in.eof == noEOF || form == in.eofUnder {
		return
	}
	kind := in.eof
	if b.measure(); in.queued == 0 {
		return
	}
	if kind == finalEOF && form.char == in.eofUnder.char && form.modes&in.eofUnder.modes&termios.EXTPROC != 0 {
		in.eofUnder, in.rawEnded = form, !canonical(a) // the same byte serves
		return
	}
	b.pty.withSlave(func(fd int) error {
		n, err := unix.Read(fd, make([]byte, 1))
		if n == 1 || n == 0 && canonical(a) {
			in.queued, in.eof, in.owesEOF, in.rawEnded = 0, noEOF, kind == typedEOF, false
		}
		return err
	})
}

func (b *bridge) flushInput() {
	in := &b.in
	if in.queued > 0 {
		b.pty.withSlave(func(fd int) error { return unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCIFLUSH) })
		b.noteStatus(b.pty.status() &^ unix.TIOCPKT_FLUSHREAD)
	}
	clear(in.piece)
	in.piece, in.queued, in.eof = nil, 0, noEOF
	in.waiting, in.owesEOF, in.rawEnded = false, false, false
}

// inputLen is FIONREAD: what the terminal has, and what it has passed on.
func (b *bridge) inputLen() int {
	n := b.relay.Waiting() + len(b.in.piece)
	if b.in.eof == noEOF || !canonical(b.settings.actual) {
		unread, _ := b.pty.unread()
		n += unread
	}
	return n
}
