package ldisc

import "github.com/softty/softty/termios"

// This file is the fast path of input. It must do exactly what receive does.

// receiveRuns takes ordinary text, and whole lines of it, from the start of p,
// when the state gives none of it a meaning. It returns the number of bytes.
func (d *Discipline) receiveRuns(p []byte) int {
	if d.plan.plainOnly || d.quoteNext || d.printingErased || d.held.active || d.flow.stopped || d.cleanEcho < 0 ||
		d.lflag(termios.FLUSHO|termios.PENDIN) || d.quoting() {
		return 0
	}
	// A line's echo is one byte longer than its two or more keys.
	room := d.maxInput - d.in.Len()
	if d.lflag(termios.ECHO) {
		room = min(room, d.EchoRoom()/2)
	}
	p = p[:max(0, min(len(p), room))]

	for taken := 0; ; {
		rest := p[taken:]
		if d.plan.canonical {
			rest = rest[:max(0, min(len(rest), d.maxCanon-d.in.unfinishedLen()))]
		}
		n := d.plan.ordinaryRun(rest)
		switch {
		case n == 0:
			return taken
		case n == len(rest) || !d.plan.endsLine(rest[n]):
			d.storeRun(rest[:n])
			return taken + n
		}
		d.storeLine(rest[:n])
		taken += n + 1
	}
}

func (d *Discipline) storeRun(run []byte) {
	d.noteStart()
	d.in.Append(run)
	d.in.started = true
	d.cleanEcho += len(run)
	if d.lflag(termios.ECHO) {
		d.putPrintable(run, d.acting.Oflag)
	}
}

// storeLine stores text and the NL after it. The echo ends in column 0, so the
// text's own columns do not matter.
func (d *Discipline) storeLine(text []byte) {
	n := len(text)
	line := d.in.Extend(n + 1)
	copy(line, text)
	line[n] = '\n'
	d.finishLine(markDelimiter)
	if d.lflag(termios.ECHO) {
		echo := d.out.Extend(n + 2)
		copy(echo, text)
		echo[n], echo[n+1] = '\r', '\n'
		d.followControl('\r', d.acting.Oflag)
	}
}
