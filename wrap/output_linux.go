package wrap

import (
	"bytes"
	"errors"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
)

const (
	outputBatch = 60 << 10
	// kernelHolds is more than a pty can hold of a child's output.
	kernelHolds = 128 << 10
)

// output is the child's output on its way to the terminal.
//
//	buf: [ header | taken | pending | free ]
//	                      ^start    ^end
//
// Each packet is read with its header over the byte before end.
type output struct {
	buf        [1 + outputBatch]byte
	start, end int // not counting the header

	collected uint64 // all bytes read so far
	barriers  []barrier

	dry       bool // the last read found the kernel empty
	ended     bool // and the slave closed
	blocked   bool // the terminal has refused what is pending
	stopped   bool // the child has called tcflow(TCOOFF) on the kernel
	typedLast bool // no output has come since the last input
	ownCR     bool // a CR in the kernel is not the child's: see resetColumn
}

// A barrier waits for the terminal to have taken limit bytes in all.
type barrier struct {
	limit  uint64
	passed chan struct{}
}

func (o *output) pending() []byte { return o.buf[1+o.start : 1+o.end] }

func (o *output) given(n int) {
	o.start += n
	if o.blocked = o.start < o.end; !o.blocked {
		o.start, o.end = 0, 0
	}
}

func (o *output) discard() { o.given(len(o.pending())) }

// collect reads the status, and as much output as there is room for.
func (b *bridge) collect() {
	o := &b.out
	for o.dry = false; !o.dry; {
		if o.end == outputBatch {
			b.noteStatus(b.pty.status())
			if o.end == outputBatch {
				return
			}
		}
		packet := o.buf[o.end:]
		under := packet[0]
		n, err := b.pty.read(packet)
		header := packet[0]
		packet[0] = under
		switch {
		case n <= 0:
			o.ranDry(!errors.Is(err, unix.EAGAIN))
		case header != unix.TIOCPKT_DATA:
			b.noteStatus(header)
		default:
			o.add(packet[1:n])
		}
	}
}

// add counts in the bytes that have been read to the end of the buffer.
func (o *output) add(data []byte) {
	if o.ownCR {
		if i := bytes.IndexByte(data, '\r'); i >= 0 {
			data, o.ownCR = slices.Delete(data, i, i+1), false
		}
	}
	o.end += len(data)
	o.collected += uint64(len(data))
	o.typedLast = false
}

func (o *output) ranDry(ended bool) {
	o.dry, o.ended, o.ownCR = true, ended, false
	for i := range o.barriers {
		o.barriers[i].limit = min(o.barriers[i].limit, o.collected)
	}
}

func (b *bridge) noteStatus(status byte) {
	const flow = unix.TIOCPKT_STOP | unix.TIOCPKT_START
	if status&flow != 0 {
		b.status &^= flow
	}
	b.status |= status
	if status&unix.TIOCPKT_FLUSHWRITE != 0 && b.out.blocked {
		b.out.discard()
	}
}

// flushOutput discards what is held up behind the terminal's own queue. If
// nothing is, then what the kernel has was written just now, and stays.
func (b *bridge) flushOutput() {
	o := &b.out
	if !o.blocked {
		return
	}
	o.discard()
	for limit := o.collected + kernelHolds; o.collected < limit; {
		b.collect()
		o.discard()
		if o.dry {
			break
		}
	}
	o.releaseBarriers()
}

// restartOutput undoes the child's TCOOFF, in a dialect where a key can.
func (b *bridge) restartOutput() {
	b.out.stopped = false
	b.pty.withSlave(func(fd int) error { return unix.IoctlSetInt(fd, unix.TCXONC, unix.TCOON) })
	b.noteStatus(b.pty.status() &^ unix.TIOCPKT_START)
}

// resetColumn follows the echo of a newline. The kernel expands tabs by a column
// of its own, which no echo of ours has moved, so it is sent a CR that add takes
// out again.
func (b *bridge) resetColumn() {
	const modes = termios.OPOST | termios.TABDLY | termios.OCRNL | termios.ONOCR
	a, o := b.settings.actual, &b.out
	if a.Oflag&modes != termios.OPOST|termios.TAB3 || a.Lflag&termios.ECHO == 0 || !o.typedLast || !o.dry {
		return
	}
	b.pty.withSlave(func(fd int) error {
		n, err := unix.Write(fd, []byte{'\r'})
		o.ownCR = n == 1
		return err
	})
	b.collect()
}

// outputLen returns how much output has yet to reach the terminal, as far as the
// kernel shows it.
func (b *bridge) outputLen() int {
	inKernel, _ := unix.IoctlGetUint32(b.pty.fd, unix.TIOCINQ)
	return len(b.out.pending()) + int(inKernel)
}

// outputTaken returns a channel that is closed once the terminal has taken, or a
// flush has discarded, all that the child has written so far.
func (b *bridge) outputTaken() <-chan struct{} {
	passed := make(chan struct{})
	if !b.do(func() {
		b.out.barriers = append(b.out.barriers, barrier{b.out.collected + kernelHolds, passed})
		b.step()
	}) {
		close(passed)
	}
	return passed
}

// forgetBarrier is for a waiter that has given up.
func (b *bridge) forgetBarrier(passed <-chan struct{}) {
	b.do(func() {
		b.out.barriers = slices.DeleteFunc(b.out.barriers, func(w barrier) bool { return w.passed == passed })
	})
}

func (o *output) releaseBarriers() {
	taken := o.collected - uint64(len(o.pending()))
	for len(o.barriers) > 0 && o.barriers[0].limit <= taken {
		close(o.barriers[0].passed)
		o.barriers = o.barriers[1:]
	}
}

func (o *output) abandonBarriers() {
	for _, w := range o.barriers {
		close(w.passed)
	}
	o.barriers = nil
}
