package bridge

import (
	"bytes"

	"github.com/softty/softty/termios"
)

// column follows the kernel's idea of where output has reached.
type column struct {
	known   int  // the terminal's column after the last output
	drifted bool // echo has moved it since the kernel's was last the same
}

func (e *extproc) noteDrift() {
	e.column.drifted = e.column.drifted || e.term.Column() != e.column.known
}

// columnMark brackets output of our own. Its bytes are never mapped, and move no column.
const columnMark = "\x1f\x02\x1d\x06\x1c\x01\x1e\x05\x10\x19"

// farthest is the greatest column that alignColumn reproduces. Beyond it only the
// place between tab stops is kept.
const farthest = 504

// alignColumn moves the kernel's column with output that is then taken out again.
//
// Invariant: under TAB3 or ONOCR, whose result depends on it, the kernel's column is
// the terminal's whenever the program is handed input. The kernel never sees our echo.
func (e *extproc) alignColumn() {
	modes := e.actual.Oflag
	if modes&termios.OPOST == 0 || modes&termios.ONOCR == 0 && modes&termios.TABDLY != termios.TAB3 {
		return
	}
	if e.noteDrift(); !e.column.drifted || !e.out.dry || e.out.stopped {
		return
	}
	to := e.term.Column()
	p := []byte(columnMark + "\r\n")
	if modes&termios.OCRNL != 0 {
		p = append(p, bytes.Repeat([]byte{'\b'}, 2*farthest)...)
	}
	p = append(append(p, bytes.Repeat([]byte{' '}, min(to, farthest+to%8))...), columnMark...)
	if e.pty.Print(p) == 0 {
		return // the program is writing
	}
	e.column = column{known: to}

	// One write is never mixed with another, so ours is whole among the program's.
	var got []byte
	o := &e.out
	for o.dry = false; !o.dry && len(got) < kernelHolds && bytes.Count(got, []byte(columnMark)) < 2; o.pending = nil {
		e.readPacket()
		got = append(got, o.pending...)
	}
	before, rest, _ := bytes.Cut(got, []byte(columnMark))
	if _, after, whole := bytes.Cut(rest, []byte(columnMark)); whole {
		rest = after
	}
	o.pending, o.ended = append(before, rest...), false
	e.collect()
}
