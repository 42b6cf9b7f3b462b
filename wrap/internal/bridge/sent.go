package bridge

import "slices"

// A sendWait waits for a paced or cabled line to send what the terminal had at some time.
type sendWait struct {
	from     uint32 // the line's count then
	owed     int
	orStalls bool
	done     chan struct{}
}

// Serial reports whether the line is paced or cabled, and so takes time to send.
func (b *Bridge) Serial() bool {
	_, serial := b.term.Sending()
	return serial
}

// AwaitSent returns a channel that is closed once such a line has sent, or has lost, what
// the terminal has now; with orStalls, also once it cannot go on. Output that comes later
// does not prolong that. It works after the bridge has ended too.
func (b *Bridge) AwaitSent(orStalls bool) <-chan struct{} {
	s, _ := b.term.Sending()
	w := sendWait{s.Sent, s.Left, orStalls, make(chan struct{})}
	b.out.sendWaits = append(b.out.sendWaits, w)
	b.AfterSending()
	return w.done
}

// AfterSending implements [relay.Host].
func (b *Bridge) AfterSending() {
	if len(b.out.sendWaits) == 0 {
		return
	}
	s, serial := b.term.Sending()
	b.out.sendWaits = slices.DeleteFunc(b.out.sendWaits, func(w sendWait) bool {
		over := !serial || s.Left == 0 || int(s.Sent-w.from) >= w.owed || w.orStalls && s.Stalled
		if over {
			close(w.done)
		}
		return over
	})
}
