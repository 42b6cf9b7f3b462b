package ldisc

import (
	"math/bits"

	"github.com/softty/softty/termios"
)

// This file is the fast path of input. It must do exactly what receive does.

// receiveRuns takes ordinary text, and whole lines of it, from the start of p,
// when the state gives none of it a meaning. It returns the number of bytes.
func (d *Discipline) receiveRuns(p []byte) int {
	if d.plan.plainOnly || d.quoteNext || d.printingErased || d.held.active || d.flow.stopped || d.cleanEcho < 0 ||
		d.lflag(termios.FLUSHO|termios.PENDIN) || d.quoting() {
		return 0
	}
	// No key here echoes as more than two bytes.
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
		if len(rest) >= blockSize && d.plan.inBlocks {
			n := d.receiveBlocks(rest[:min(len(rest), maxBlocks*blockSize)])
			if taken += n; taken == len(p) || !d.plan.mayBeFast(p[taken]) || n == 0 {
				return taken
			}
			continue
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
	if d.plan.canonical || !d.dialect.QuotingFirst {
		d.noteStart()
		d.cleanEcho += len(run)
	}
	d.in.Append(run)
	d.in.started = true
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

const (
	blockSize = 16
	// maxBlocks and maxBlockLines bound the work of one call of receiveBlocks.
	maxBlocks, maxBlockLines = 256, 64
)

// receiveBlocks serves the usual cooked modes, with echo. It takes text with its
// tabs, escape sequences and line ends, as far as the first key that means more,
// or the last whole block. It returns the number of bytes.
func (d *Discipline) receiveBlocks(p []byte) int {
	var ends [maxBlockLines]uint16
	queued := d.out.Len()
	taken, echoed, lines := d.plan.echoBlocks(d.out.Extend(2*len(p)), p, &ends)
	d.out.Truncate(queued + echoed)

	rest := p[:taken]
	if lines > 0 {
		n := int(ends[lines-1]) + 1
		d.in.appendLines(rest[:n], ends[:lines])
		d.afterBackslash, d.cleanEcho = false, 0
		d.followControl('\r', d.acting.Oflag)
		rest = rest[n:]
	}
	if len(rest) > 0 {
		d.noteStart()
		d.in.Append(rest)
		d.in.started = true
		d.cleanEcho += len(rest)
		d.followEcho(rest)
	}
	return taken
}

// echoBlocks writes the echo of keys, and the index of each key that ends a line.
// It copies a whole block before it looks at it, and then writes over whatever
// follows the first control byte.
func (p *plan) echoBlocks(echo, keys []byte, ends *[maxBlockLines]uint16) (taken, echoed, lines int) {
	for taken <= len(keys)-blockSize && lines < len(ends) {
		block := (*[blockSize]byte)(keys[taken : taken+blockSize])
		*(*[blockSize]byte)(echo[echoed : echoed+blockSize]) = *block
		first, second := controlsIn(block[:8]), controlsIn(block[8:])
		if first|second == 0 {
			taken, echoed = taken+blockSize, echoed+blockSize
			continue
		}
		n := bits.TrailingZeros64(first) / 8
		if first == 0 {
			n = 8 + bits.TrailingZeros64(second)/8
		}
		taken, echoed = taken+n, echoed+n
		switch c := keys[taken]; {
		case p.endsLine(c):
			echo[echoed], echo[echoed+1] = '\r', '\n'
			echoed++
			ends[lines] = uint16(taken)
			lines++
		case p.plainControls>>c&1 == 0:
			return taken, echoed, lines
		case c != '\t':
			echo[echoed], echo[echoed+1] = '^', c^0x40
			echoed++
		}
		taken, echoed = taken+1, echoed+1
	}
	return taken, echoed, lines
}

// followEcho moves the column past the echo of keys that end no line.
func (d *Discipline) followEcho(keys []byte) {
	for {
		n := printableRun(keys)
		d.followPrintable(keys[:n])
		if n == len(keys) {
			return
		}
		if keys[n] == '\t' {
			d.followControl('\t', d.acting.Oflag)
		} else {
			d.endCluster()
			d.column += len("^X")
		}
		keys = keys[n+1:]
	}
}
