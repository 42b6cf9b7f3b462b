package ldisc

import "github.com/softty/softty/termios"

type flowState struct {
	stopped   bool // output is suspended
	locked    bool // by TCOOFF, which only TCOON undoes
	gated     bool // the line is not clear to send
	stretched bool // the output queue may pass its limit: see loan.Lender
	obeyed    bool // Lookahead has already seen the byte being received

	throttled bool // the input queue is too full
	stopSent  bool // IXOFF has sent STOP, and owes a START
	inputOff  bool // the program has sent STOP, which IXOFF must not undo
}

// Stopped reports whether output is suspended.
func (d *Discipline) Stopped() bool { return d.flow.stopped }

// SetClearToSend holds output while the line is not clear to send, as a low CTS
// does under CRTSCTS. It is independent of STOP and [Discipline.Stopped].
func (d *Discipline) SetClearToSend(on bool) {
	d.flow.gated = !on
	d.send()
}

// Throttled reports whether the input queue is so full that the far end should
// stop sending. Under IXOFF the Discipline tells it so; a serial line may also
// lower RTS.
func (d *Discipline) Throttled() bool { return d.flow.throttled }

// Flow suspends or restarts output, or sends STOP or START, as tcflow does.
func (d *Discipline) Flow(action termios.Flow) {
	f := &d.flow
	switch action {
	case termios.TCOOFF:
		f.stopped, f.locked = true, d.dialect.FlowLocks
	case termios.TCOON:
		if f.locked || !d.dialect.FlowLocks {
			f.stopped, f.locked = false, false
		}
	case termios.TCIOFF:
		f.inputOff = true
		d.sendFlowChar(termios.VSTOP)
	case termios.TCION:
		f.inputOff = false
		d.sendFlowChar(termios.VSTART)
	}
	d.send()
}

// Restart lets output flow, whatever stopped it, and sends any held echo. It is
// for a device's last close.
func (d *Discipline) Restart() {
	d.flow.locked = false
	d.resume()
	d.send()
}

// flowControl obeys c if it is START or STOP.
func (d *Discipline) flowControl(c byte) (Action, bool) {
	start, stop := d.is(c, termios.VSTART), d.is(c, termios.VSTOP)
	if start && stop && d.dialect.FlowToggles {
		start = d.flow.stopped
	}
	switch {
	case start, stop && d.flow.stopped && d.dialect.StopResumes && d.iflag(termios.IXANY):
		if !d.flow.obeyed {
			d.resume()
		}
		return StartedOutput, true
	case stop:
		d.flow.stopped = d.flow.stopped || !d.flow.obeyed
		return StoppedOutput, true
	}
	return 0, false
}

func (d *Discipline) start() { d.flow.stopped = d.flow.locked }

// resume restarts output and sends the echo that it held.
func (d *Discipline) resume() {
	d.start()
	d.releaseEcho()
}

// resumeOnAny carries out IXANY.
func (d *Discipline) resumeOnAny() {
	if d.flow.stopped && !d.flow.locked && d.iflag(termios.IXON) && d.iflag(termios.IXANY) {
		d.resume()
	}
}

// throttle compares the input queue with the water marks. A queue that was made
// longer for a long line limit keeps the dialect's margin.
func (d *Discipline) throttle() {
	dl, f := d.dialect, &d.flow
	switch n := d.in.Len(); {
	case n < dl.LowWater || d.available() == 0 && !dl.ThrottleMidLine:
		f.throttled = false
	case n > dl.HighWater+d.maxInput-dl.MaxInput:
		f.throttled = true
	}
	if stop := f.throttled && d.iflag(termios.IXOFF); stop != f.stopSent {
		f.stopSent = stop
		if stop {
			d.sendFlowChar(termios.VSTOP)
		} else if !f.inputOff {
			d.sendFlowChar(termios.VSTART)
		}
	}
}

func (d *Discipline) sendFlowChar(i termios.CharIndex) {
	c := d.on.Cc[i]
	switch {
	case c == termios.Disabled:
	case d.EchoRoom() == 0:
		d.dropped.Echo++
	default:
		d.out.sendFirst(byte(c))
	}
}
