package wrap

import (
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
)

// settings is what is known of the kernel's copy of the terminal's settings.
//
// The kernel cannot hold all of a Termios. So the copy is never taken for the
// truth: only what the child has changed in it goes to the terminal.
type settings struct {
	actual termios.Termios // as the kernel has them
	seen   termios.Termios // as the terminal was last told; without EXTPROC or a stand-in
	stale  bool            // the copy has to be written again
	ownSet bool            // the next report of a change may be of ours

	standIn standIn
	winsize termios.Winsize

	checkedUntil time.Time   // see mayBeChecking
	timer        *time.Timer // see lookAgain
	delay        time.Duration
}

// standIn is a false EOF character, which the kernel has while a literal one
// ends its queue. It stays known afterwards, as the child may have saved it.
type standIn struct {
	char, real   termios.Char
	active, used bool
}

func (s *settings) reported() bool { return s.actual.Lflag&termios.EXTPROC != 0 }

// undisguise returns the kernel's settings as the child means them.
func (s *settings) undisguise(a termios.Termios) termios.Termios {
	a.Lflag &^= termios.EXTPROC
	if s.standIn.used && a.Cc[termios.VEOF] == s.standIn.char {
		a.Cc[termios.VEOF] = s.standIn.real
	}
	return a
}

// fetchAttr returns the child's change to the settings, or nil if it made none.
// The status of any flush that came with the change has been collected by then.
func (b *bridge) fetchAttr() func(*termios.Termios) {
	s := &b.settings
	before, touched := s.actual, false
	// The limit keeps a child that changes them endlessly from holding the lock.
	for range 4 {
		announced := b.status&unix.TIOCPKT_IOCTL != 0
		if !announced && s.reported() {
			break
		}
		b.status &^= unix.TIOCPKT_IOCTL
		a, err := b.pty.attr()
		if err != nil || a == s.actual && !announced {
			break
		}
		s.actual, touched = a, true
		b.collect()
	}
	if !touched {
		return nil
	}
	if s.actual == before && !s.ownSet {
		b.in.rawEnded = false // the child has left raw mode and come back unseen
	}
	s.ownSet = false
	if before.Lflag&termios.EXTPROC != 0 {
		b.watchUnreported()
	}
	from, to := s.seen, s.undisguise(s.actual)
	s.seen = to
	// Under interception only a process that the filter misses can get here.
	s.stale = s.stale || b.intercept && (from != to || !s.reported())
	return func(a *termios.Termios) { merge(a, from, to) }
}

// merge makes in a the changes that lead from one value to the other.
func merge(a *termios.Termios, from, to termios.Termios) {
	mergeBits(&a.Iflag, from.Iflag, to.Iflag)
	mergeBits(&a.Oflag, from.Oflag, to.Oflag)
	mergeBits(&a.Cflag, from.Cflag, to.Cflag)
	mergeBits(&a.Lflag, from.Lflag, to.Lflag)
	mergeValue(&a.Ispeed, from.Ispeed, to.Ispeed)
	mergeValue(&a.Ospeed, from.Ospeed, to.Ospeed)
	mergeValue(&a.Min, from.Min, to.Min)
	mergeValue(&a.Time, from.Time, to.Time)
	mergeValue(&a.Line, from.Line, to.Line)
	for i := range a.Cc {
		mergeValue(&a.Cc[i], from.Cc[i], to.Cc[i])
	}
}

func mergeBits[T ~uint32](word *T, from, to T) {
	changed := from ^ to
	*word = *word&^changed | to&changed
}

func mergeValue[T comparable](value *T, from, to T) {
	if from != to {
		*value = to
	}
}

// pushAttr copies the terminal's settings to the kernel.
func (b *bridge) pushAttr(effective termios.Termios) error {
	s := &b.settings
	a := b.term.Attr()
	if b.intercept {
		// The child does not see this copy, so it can be what carries bytes best.
		a.Iflag &^= termios.ISTRIP | termios.IUCLC
		a.Oflag &^= termios.OPOST
		a.Lflag = a.Lflag&^termios.TOSTOP | effective.Lflag&termios.TOSTOP
		if a.Min, a.Time = effective.Min, effective.Time; canonical(a) {
			a.Min, a.Time = 1, 0
		}
	}
	a.Lflag |= termios.EXTPROC
	if s.standIn.active {
		s.standIn.real, a.Cc[termios.VEOF] = a.Cc[termios.VEOF], s.standIn.char
	} else if a.Cc[termios.VEOF] == s.standIn.char {
		s.standIn.used = false
	}
	s.stale = false
	a, err := b.pty.setAttr(a)
	if err == nil {
		s.actual, s.seen, s.ownSet = a, s.undisguise(a), true
	}
	return err
}

// amend makes a change that only the kernel needs. It starts from a fresh copy,
// so as not to undo a change by the child, which the next sync will find.
func (b *bridge) amend(change func(*termios.Termios)) {
	s := &b.settings
	a, err := b.pty.attr()
	if err != nil {
		return
	}
	change(&a)
	if a, err = b.pty.setAttr(a); err == nil {
		s.actual, s.ownSet = a, true
	}
}

// restoreExtproc is put off until input has to be written: stty, which clears
// EXTPROC with "sane", fails if it reads back something else.
func (b *bridge) restoreExtproc() {
	if !b.settings.reported() {
		b.amend(func(a *termios.Termios) { a.Lflag |= termios.EXTPROC })
	}
}

func (b *bridge) useStandIn() {
	s := &b.settings
	b.amend(func(a *termios.Termios) {
		eof := s.undisguise(*a).Cc[termios.VEOF]
		s.standIn = standIn{char: standInFor(eof), real: eof, active: true, used: true}
		a.Cc[termios.VEOF] = s.standIn.char
	})
}

// standInFor returns a byte that no program would choose, and that is not eof.
func standInFor(eof termios.Char) termios.Char {
	if eof == 0xfd {
		return 0xfc
	}
	return 0xfd
}

func (b *bridge) dropStandIn() {
	s := &b.settings
	s.standIn.active = false
	b.amend(func(a *termios.Termios) { a.Cc = s.undisguise(*a).Cc })
}

// checkTime is how long stty is given to read back what it has set.
const checkTime = 100 * time.Millisecond

// mayBeChecking reports whether it is too soon to restore EXTPROC. If so, input
// is tried again later.
func (b *bridge) mayBeChecking() bool {
	s := &b.settings
	if s.reported() {
		return false
	}
	left := time.Until(s.checkedUntil)
	if left > 0 {
		b.lookAgain(left)
	}
	return left > 0
}

// watchUnreported covers the time without EXTPROC, when the kernel reports no
// changes. They are looked for at each input and output, but a silent switch to
// raw mode must also release an unfinished line. So while there is one, a timer
// looks too, ever less often.
func (b *bridge) watchUnreported() {
	if !b.settings.reported() {
		b.lookAgain(10 * time.Millisecond)
	}
}

func (b *bridge) lookAgain(delay time.Duration) {
	s := &b.settings
	if s.delay = delay; s.timer != nil {
		s.timer.Reset(delay)
		return
	}
	s.timer = time.AfterFunc(delay, func() {
		b.do(func() {
			line := b.term.Unfinished()
			if clear(line); len(line) > 0 && !s.reported() {
				b.lookAgain(min(2*s.delay, time.Second))
			}
			b.in.waiting = false
			b.step()
		})
	})
}

func (s *settings) stopTimer() {
	if s.timer != nil {
		s.timer.Stop()
	}
}

// pushWinsize has the kernel send SIGWINCH, if the size has changed.
func (b *bridge) pushWinsize() {
	w := b.term.Winsize()
	b.settings.winsize = w
	_ = unix.IoctlSetWinsize(b.pty.fd, unix.TIOCSWINSZ, &unix.Winsize{Row: w.Rows, Col: w.Cols, Xpixel: w.Xpixel, Ypixel: w.Ypixel})
}

// fetchWinsize returns the size if the child has changed it, which the kernel
// does not report.
func (b *bridge) fetchWinsize() *termios.Winsize {
	u, err := unix.IoctlGetWinsize(b.pty.fd, unix.TIOCGWINSZ)
	if err != nil {
		return nil
	}
	w := termios.Winsize{Rows: u.Row, Cols: u.Col, Xpixel: u.Xpixel, Ypixel: u.Ypixel}
	if w == b.settings.winsize {
		return nil
	}
	b.settings.winsize = w
	return &w
}
