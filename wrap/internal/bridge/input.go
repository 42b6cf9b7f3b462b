package bridge

import (
	"time"

	"github.com/softty/softty/termios"
)

const (
	// queueSlots is how much the kernel's input queue takes. More would wait where
	// it cannot be counted or, under ICANON, be dropped.
	queueSlots = 4095
	// lineSlots is how much it takes of a single line that it ends itself.
	lineSlots = 4096

	// keyPatience and switchPatience bound the wait for input to arrive, after a key
	// and after a switch of mode. Only a starved kernel uses them up, or a reader that
	// takes just as much as arrives.
	keyPatience    = 20 * time.Millisecond
	switchPatience = 100 * time.Millisecond
	// arrivalTime is when input is taken to have arrived, if a reader has hidden that.
	arrivalTime = 200 * time.Millisecond
	// confirmFrom is the size from which a write is seen to arrive even without echo.
	confirmFrom = 256
)

// input is the state of the loan that both back ends share.
type input struct {
	ledger    ledger
	stream    stream
	seen      int // the kernel's count of unread bytes, when last asked
	before    int // that count before the last write
	sentAt    time.Time
	awaited   bool // that write has been waited for
	byLine    bool // the kernel returns one entry of the ledger for each read
	endsInNUL bool // see hidesNUL

	switched bool // the mode has changed since the last Follow
	endSent  bool // a non-canonical reader has been told that input has ended
	looks    backoff
	moved    bool // something has been lent or read since the last Follow
}

// measure gives up the input that the program has read.
func (b *Bridge) measure() {
	in := &b.in
	if in.stream.active && b.pty.Now().Sub(in.sentAt) > streamRest {
		b.measureStream()
	}
	if in.ledger.empty() || b.term.Lent() != in.ledger.total.places {
		return
	}
	n, readable := b.pty.Unread()
	if in.seen = n; readable && b.hidesNUL() {
		n++
	}
	if in.ledger.inFlight > 0 && b.pty.Now().Sub(in.sentAt) > arrivalTime {
		in.ledger.inFlight = 0
	}
	read := in.ledger.settle(n, readable)
	b.consume(read)
	if in.stream.earned = in.ledger.empty(); in.stream.earned && read >= bulk {
		in.stream.bulkAt = b.pty.Now()
	}
}

// hidesNUL reports whether the kernel has taken a final NUL for an end of file, and
// so leaves it out of its counts. It does when a program clears EXTPROC under ICANON.
func (b *Bridge) hidesNUL() bool {
	if !b.in.endsInNUL {
		return false
	}
	a, err := b.pty.Attr()
	return err == nil && canonical(a)
}

func (b *Bridge) consume(places int) {
	if places > 0 {
		b.in.moved = true
		b.term.Consume(places)
	}
}

// send writes what has just been entered in the ledger.
func (b *Bridge) send(p []byte) {
	in := &b.in
	b.term.SetLent(in.ledger.total.places)
	in.moved, in.before, in.sentAt, in.awaited = true, in.seen, b.pty.Now(), false
	if b.pty.Write(p) < len(p) { // the kernel is out of memory
		b.flushInput()
		b.pty.WakeAt(b.pty.Now().Add(10 * time.Millisecond))
	}
}

// confirm waits for sent bytes to arrive, where somebody could tell if they had
// not: a caller that has switched the mode, or one who sees the echo. A large
// write is seen to arrive too, so that each read of it makes room.
func (b *Bridge) confirm(sent int) {
	echoes := b.term.Effective().Lflag&(termios.ECHO|termios.ECHONL) != 0
	switch {
	case b.in.switched:
		b.awaitArrival(switchPatience)
	case echoes || sent >= confirmFrom && !b.dev.on:
		b.awaitArrival(keyPatience)
	}
}

// awaitArrival waits for the last write, unless it finds a reader at work: the count
// then says nothing, and the reader itself waits for the rest.
func (b *Bridge) awaitArrival(patience time.Duration) {
	in := &b.in
	const restShare = 40
	in.awaited = true
	last, reading := in.before, false
	var changed time.Time
	b.spin(in.sentAt.Add(patience).Sub(b.pty.Now()), func() bool {
		b.measure()
		if in.seen != last {
			reading = in.seen < last
			last, changed = in.seen, b.pty.Now()
		}
		// Once some has arrived, the rest follows at once.
		return in.ledger.inFlight == 0 || reading || !changed.IsZero() && b.pty.Now().Sub(changed) > patience/restShare
	})
}

// watchReads covers the reads that the kernel does not announce: those that leave
// more than 128 bytes. They matter only while the line waits for room.
func (b *Bridge) watchReads() {
	in := &b.in
	moved := in.moved
	in.moved, in.switched = false, false
	if b.dev.on { // there is no echo to hide the cost of a needless wake-up
		b.pty.ReportReads(len(in.stream.given) > 0 || (in.stream.active || !in.ledger.empty()) && b.term.AwaitsReads())
	}
	if in.ledger.empty() || !b.term.Crowded() {
		in.looks = backoff{}
		return
	}
	if moved || in.looks == (backoff{}) {
		in.looks.restart(b.pty.Now())
	}
	if in.looks.delay > 0 {
		b.pty.WakeAt(in.looks.next)
	}
}

// Recall implements [relay.Host]. It empties the kernel's queue by reading it,
// since only that tells exactly what the program has not read.
func (b *Bridge) Recall() {
	in := &b.in
	if b.down || in.ledger.empty() {
		return
	}
	reads, bytes := 0, 0
	// A read fails while the program is in one of its own.
	emptied := b.term.Lent() == in.ledger.total.places && b.spin(switchPatience, func() bool {
		for {
			if n, readable := b.pty.Unread(); n == 0 && !readable {
				return true
			}
			n, ok := b.pty.ReadBack()
			if !ok || reads > lineSlots {
				return false
			}
			if reads++; n == 0 && !in.byLine {
				n = 1 // a byte that the kernel took for an end of file
			}
			bytes += n
		}
	})
	switch {
	case !emptied:
		b.flushInput()
		return
	case in.byLine || reads == 0:
		b.consume(in.ledger.keepEntries(reads))
	case b.hidesNUL():
		bytes++
	}
	b.consume(in.ledger.keepBytes(bytes))
	if in.ledger.total.bytes > in.ledger.total.places {
		in.endSent = false
	}
	b.endLoan()
}

func (b *Bridge) flushInput() {
	if !b.in.ledger.empty() || b.in.stream.active {
		b.term.CountFlushed(len(b.in.stream.given))
		b.in.stream = stream{}
		b.pty.FlushInput()
		b.noteExcept(FlushedInput)
	}
	b.in.endSent = false
	b.endLoan()
}

func (b *Bridge) endLoan() {
	b.in.ledger.reset()
	b.in.seen, b.in.endsInNUL = 0, false
	b.term.SetLent(0)
}

// owesEnd reports whether the program has to be told that input has ended. In
// canonical mode every read is. Otherwise no read can be made to return 0, but
// line editors take the EOF character to mean the same.
func (b *Bridge) owesEnd() bool {
	if !b.in.ledger.empty() || !b.term.InputEnded() {
		return false
	}
	a := b.term.Effective()
	return a.Lflag&termios.ICANON != 0 || !b.in.endSent && a.Cc[termios.VEOF] != termios.Disabled
}

// InputLen is FIONREAD.
func (b *Bridge) InputLen() int {
	if b.CatchUp(); !b.down && b.in.ledger.inFlight > 0 && !b.in.awaited {
		b.awaitArrival(keyPatience)
	}
	if !b.down && b.in.stream.active {
		n, _ := b.pty.Unread()
		return min(n+len(b.in.stream.given)+b.term.InputLen(), max(n, queueSlots))
	}
	_, more := b.term.Unlent()
	if b.down || b.in.ledger.total.places == 0 {
		return b.term.InputLen()
	}
	if !more {
		return b.in.seen
	}
	return b.term.InputLen() - b.in.ledger.total.bytes + b.in.seen
}

// eofByte is the byte that, read alone under ICANON and EXTPROC, makes the read
// return 0. That holds for the NUL of a disabled character too.
func eofByte(a termios.Termios) byte { return byte(max(a.Cc[termios.VEOF], 0)) }
