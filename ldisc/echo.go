package ldisc

import "github.com/softty/softty/termios"

// echoOp is one step of echo. Under HoldEcho it may be carried out long after
// it was decided on, so it names the effect rather than the bytes.
type echoOp uint8

const (
	opOutput        echoOp = iota // a byte, through output processing
	opLiteral                     // a byte that takes one column, unprocessed
	opCaret                       // a control byte, as ^X
	opNoteStart                   // the line begins at this column
	opColumnBack                  // take one from the column, sending nothing
	opBackToOffset                // back over a tab that began this far past a tab stop
	opBackFromStart               // the same, this far past the line's first column
	opEndCluster                  // nothing more joins the last character
	opUncover                     // a byte of the character before the cursor, sending nothing
)

// silent reports whether the step only keeps track of the column.
func (op echoOp) silent() bool {
	return op == opNoteStart || op == opColumnBack || op == opEndCluster || op == opUncover
}

// EchoRoom returns how many more bytes of echo the output queue can take. Input
// never waits for the screen, so echo beyond that is lost, and counted in
// [Dropped]. To lose none, call [Discipline.ReadOutput] before this runs low.
// Even when the program has filled the queue, there is room for 128 KiB of echo
// and for erasing a full line.
func (d *Discipline) EchoRoom() int {
	return max(0, 4*writeLimit+8*d.maxCanon-d.out.Len())
}

func (d *Discipline) echo(op echoOp, c byte) {
	if d.held.active {
		d.holdEcho(op, c)
	} else {
		d.runEcho(op, c)
	}
}

func (d *Discipline) echoString(s string) {
	for i := range len(s) {
		d.echo(opOutput, s[i])
	}
}

// echoKey shows a typed byte, as ECHOCTL asks.
func (d *Discipline) echoKey(c byte) {
	switch {
	case d.showsCaret(c):
		d.echo(opCaret, c)
	case c == 0xff && d.dialect.HoldEcho:
		d.echo(opLiteral, c) // Linux's held echo passes it by OLCUC
	default:
		d.echo(opOutput, c)
	}
}

// echoKeys shows many, in a time that depends only on what can be echoed.
func (d *Discipline) echoKeys(p []byte) {
	if excess := len(p) - heldLimit; excess > 0 && d.held.active && d.flow.stopped {
		d.dropped.Echo += uint64(excess)
		p = p[excess:]
	}
	for i, c := range p {
		if d.EchoRoom() == 0 && (!d.held.active || !d.flow.stopped) {
			d.dropped.Echo += uint64(len(p) - i)
			return
		}
		d.echoKey(c)
	}
}

func (d *Discipline) showsCaret(c byte) bool {
	switch {
	case !isControl(c) || c == '\t' || !d.lflag(termios.ECHOCTL):
		return false
	case c == '\n':
		return d.dialect.EchoNLAsControl
	case d.dialect.EchoCtlSpares:
		return c != '\r' && c != '\b' && !d.isKey(c, termios.VSTART) && !d.isKey(c, termios.VSTOP)
	}
	return true
}

// runEcho queues a step's bytes whole or not at all, and only then moves the
// column.
func (d *Discipline) runEcho(op echoOp, c byte) {
	if op != opOutput && op != opLiteral && op != opUncover {
		d.endCluster()
	}
	switch {
	case op == opEndCluster:
	case op == opUncover:
		if d.plan.wide {
			d.wide.uncover(c)
		}
	case op == opNoteStart:
		d.startColumn = d.column
	case op == opColumnBack:
		d.column = max(0, d.column-1)
	case d.EchoRoom() == 0:
		d.dropped.Echo++
	case op == opOutput && (c != '\\' || !d.plan.caseOut):
		d.put(c, d.acting.Oflag)
	case op == opLiteral, op == opOutput: // XCASE doubles only a program's backslashes
		d.out.Push(c)
		if d.plan.wide {
			d.column += d.wide.add([]byte{c})
		} else {
			d.column++
		}
	case op == opCaret:
		d.out.Push('^')
		d.out.Push(c ^ 0x40)
		d.column += 2
	default:
		offset := int(c)
		if op == opBackFromStart {
			offset += d.startColumn
		}
		for range 8 - offset%8 {
			d.out.Push('\b')
			d.column = max(0, d.column-1)
		}
	}
}
