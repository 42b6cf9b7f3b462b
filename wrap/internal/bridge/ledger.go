package bridge

import "slices"

// size measures some lent input in the three ways that differ.
type size struct {
	places int // in the terminal's queue; 0 for what stands for the end of input
	bytes  int // as FIONREAD counts them
	slots  int // in the kernel's queue
}

func sizeOfBytes(n int) size { return size{n, n, n} }

func (s size) plus(t size) size {
	return size{s.places + t.places, s.bytes + t.bytes, s.slots + t.slots}
}
func (s size) minus(t size) size {
	return size{s.places - t.places, s.bytes - t.bytes, s.slots - t.slots}
}

// ledger lists what the kernel's queue holds, oldest first, so that a count of
// unread bytes tells how far the program has read.
//
// It errs on one side only: it may list what has been read, but does not drop what
// has not. So no input is lost, and at worst room is made late: see arrivalTime.
type ledger struct {
	entries []size
	total   size
	// inFlight is how many of the bytes may not have reached the queue yet.
	inFlight int
}

func (l *ledger) empty() bool { return len(l.entries) == 0 }

func (l *ledger) add(s size) {
	l.entries = append(l.entries, s)
	l.total = l.total.plus(s)
	l.inFlight += s.bytes
}

// replace lists the same input as one entry.
func (l *ledger) replace(s size) { l.entries, l.total = append(l.entries[:0], s), s }

func (l *ledger) reset() { *l = ledger{entries: l.entries[:0]} }

// settle takes the result of [Pty.Unread], and returns the places that have been
// read. An end of file has no bytes, so it goes only with what follows it.
func (l *ledger) settle(unread int, readable bool) int {
	if !readable && unread == 0 {
		return l.keepEntries(0)
	}
	if !readable || unread >= l.total.bytes {
		l.inFlight = 0
	}
	return l.keepBytes(unread + l.inFlight)
}

// keepBytes drops all but the last n bytes, and returns the places dropped.
func (l *ledger) keepBytes(n int) (places int) {
	read, whole := l.total.bytes-n, 0
	for ; read > 0 && read >= l.entries[whole].bytes; whole++ {
		read -= l.entries[whole].bytes
	}
	places = l.keepEntries(len(l.entries) - whole)
	if read > 0 {
		part := size{min(read, l.entries[0].places), read, read}
		l.entries[0], l.total = l.entries[0].minus(part), l.total.minus(part)
		places += part.places
	}
	return places
}

// keepEntries drops all but the last n entries, and returns the places dropped.
func (l *ledger) keepEntries(n int) int {
	before, gone := l.total.places, max(0, len(l.entries)-n)
	for _, s := range l.entries[:gone] {
		l.total = l.total.minus(s)
	}
	l.entries = slices.Delete(l.entries, 0, gone)
	l.inFlight = min(l.inFlight, l.total.bytes)
	return before - l.total.places
}
