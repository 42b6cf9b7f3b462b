package tty

import "github.com/softty/softty/internal/base/names"

// Readiness says which calls on one end would not block. A host builds poll and
// select from it and from the [Ready] events of [Terminal.Watch]: watch first,
// then call Poll, and call it again at each event.
type Readiness uint8

// The bits of a Readiness.
const (
	Readable Readiness = 1 << iota // POLLIN
	Writable                       // POLLOUT
	Hangup                         // POLLHUP: the other end is gone
	Failed                         // POLLERR: the File is hung up, so a write would fail
	Priority                       // POLLPRI: in packet mode, a status is waiting
)

// String lists the bits, as in "readable|writable".
func (r Readiness) String() string {
	return names.Bits(r, "readable", "writable", "hangup", "failed", "priority")
}

func readiness(readable, writable, hangup bool) (r Readiness) {
	if readable {
		r |= Readable
	}
	if writable {
		r |= Writable
	}
	if hangup {
		r |= Hangup
	}
	return r
}
