package ldisc

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/softty/softty/termios"
)

// Write takes the program's output, applies the output modes, such as NL to CR
// NL, and queues the result for [Discipline.ReadOutput]. It returns how many
// bytes of p it took, which is fewer than len(p) when the queue is full. While
// output is stopped it goes on queueing, as a serial port does and a pty does
// not.
func (d *Discipline) Write(p []byte) int { return d.write(p, d.acting.Oflag) }

// WriteProcessed is Write for output read from a Linux pty with the same
// settings. The kernel has already applied the output modes, so this adds only
// those that Linux ignores: XCASE, padding and delays. It still keeps track of
// the column.
func (d *Discipline) WriteProcessed(p []byte) int { return d.write(p, d.unprocessedModes()) }

// unprocessedModes returns the output modes that a Linux pty leaves to us.
func (d *Discipline) unprocessedModes() termios.OutputFlag {
	modes := d.acting.Oflag &^ (termios.OLCUC | termios.ONLCR | termios.OCRNL | termios.ONOCR)
	if modes&termios.TABDLY == termios.TAB3 {
		modes &^= termios.TABDLY
	}
	return modes
}

// Writable reports whether Write would take a byte.
func (d *Discipline) Writable() bool { return d.writeRoom() > 0 || d.lflag(termios.FLUSHO) }

func (d *Discipline) write(p []byte, modes termios.OutputFlag) int {
	if d.lflag(termios.FLUSHO) {
		d.dropped.Output += uint64(len(p))
		return len(p)
	}
	if d.held.waiting() {
		d.queueHeldEcho()
	}
	fits := p[:min(len(p), max(0, d.writeRoom()))]
	n, before := len(fits), d.out.Len()
	switch {
	case modes&termios.OPOST == 0:
		d.out.Append(fits)
		if d.dialect.ByteColumns && !d.plan.wide {
			d.column = (d.column + n) % (1 << 30) // nothing here resets it, and an int may have 32 bits
		}
	case d.plan.plainOnly || d.plan.caseOut || modes&termios.OLCUC != 0 || d.dialect.SgttyModes:
		n = d.writeBytes(fits, modes, false)
	case modes&(termios.OCRNL|termios.ONOCR|termios.ONOEOT|delayModes) != 0 || d.dialect.DropEOT:
		n = d.writeBytes(fits, modes, true)
	default:
		d.writeLines(fits, modes)
	}
	if n > 0 {
		d.cleanEcho = 0
		d.out.written += int32(d.out.Len() - before)
	}
	d.send()
	return n
}

// writeBytes takes control bytes one at a time, and the others one at a time
// or in runs.
func (d *Discipline) writeBytes(p []byte, modes termios.OutputFlag, runs bool) int {
	n := 0
	for n < len(p) && d.writeRoom() > 0 {
		if runs && !isControl(p[n]) {
			run := p[n : n+printableRun(p[n:])]
			d.putPrintable(run, modes)
			n += len(run)
		} else {
			d.put(p[n], modes)
			n++
		}
	}
	return n
}

// writeLines handles the usual modes, in which at most NL changes. Only the
// text after the last carriage return affects the column.
func (d *Discipline) writeLines(p []byte, modes termios.OutputFlag) {
	tail := p
	if modes&termios.ONLCR != 0 {
		tail = d.expandNewlines(p)
	} else {
		d.out.Append(p)
		if contains(p, '\r') {
			tail = p[bytes.LastIndexByte(p, '\r')+1:]
		}
	}
	if len(tail) < len(p) {
		d.followControl('\r', modes)
	}
	for len(tail) > 0 {
		n := printableRun(tail)
		if n == len(tail) {
			d.followPrintable(tail)
			return
		}
		if d.plan.wide && len(d.wide.text) == 0 && asciiRun(tail[:n]) == n {
			d.column += n // nothing can join this text, before it or after
		} else {
			d.followPrintable(tail[:n])
		}
		d.followControl(tail[n], modes)
		if tail = tail[n+1:]; !d.plan.wide {
			tail = d.followWords(tail, modes)
		}
	}
}

// followWords moves the column past output that is dense with escape sequences,
// eight bytes at a time. It returns the last few bytes, which fill no word.
func (d *Discipline) followWords(p []byte, modes termios.OutputFlag) []byte {
	var utf8Mask uint64
	if d.plan.runeColumns {
		utf8Mask = highBits
	}
	for len(p) >= 8 {
		w := binary.LittleEndian.Uint64(p)
		controls := controlsIn(p)
		printed := highBits &^ (controls | w&^(w<<1)&utf8Mask)
		// The controls that move the cursor, BS to CR, have bit 3 set and bit 4 clear.
		moves := controls & (w << 4) &^ (w << 3)
		d.column += bits.OnesCount64(printed & (moves - 1) &^ moves)
		if moves == 0 {
			p = p[8:]
			continue
		}
		n := bits.TrailingZeros64(moves) / 8
		d.followControl(p[n], modes)
		p = p[n+1:]
	}
	return p
}

// expandNewlines queues p with CR before each NL, and returns what follows the
// last NL.
func (d *Discipline) expandNewlines(p []byte) []byte {
	lines := bytes.Count(p, []byte{'\n'})
	to := d.out.Extend(len(p) + lines)
	for range lines {
		i := bytes.IndexByte(p, '\n')
		copy(to, p[:i])
		to[i], to[i+1] = '\r', '\n'
		to, p = to[i+2:], p[i+1:]
	}
	copy(to, p)
	return p
}
