package ldisc

import "github.com/softty/softty/termios"

type flowState struct {
	stopped   bool // output is suspended
	locked    bool // by TCOOFF, which only TCOON undoes
	gated     bool // the wire is not clear to send
	stretched bool // the output queue may pass its limit: see loan.Lender
	obeyed    bool // Lookahead has already seen the byte being received

	throttled bool // the input queue is too full
	stopSent  bool // IXOFF has sent STOP, and owes a START
	inputOff  bool // the program has sent STOP, which IXOFF must not undo
}

// Stopped reports whether output is paused, by the STOP key or by
// [Discipline.Flow].
func (d *Discipline) Stopped() bool { return d.flow.stopped }

// SetClearToSend(false) holds output back until SetClearToSend(true). Use it
// for hardware flow control (CRTSCTS), when the CTS signal changes. It is
// independent of STOP, and [Discipline.Stopped] does not report it.
func (d *Discipline) SetClearToSend(on bool) {
	d.flow.gated = !on
	d.send()
}

// Throttled reports whether the input queue is so full that the sender should
// pause. Under IXOFF the Discipline asks it to, by sending STOP. A caller with
// hardware flow control should lower RTS while this is true.
func (d *Discipline) Throttled() bool { return d.flow.throttled }

// Flow does what tcflow does. TCOOFF and TCOON pause and resume output. TCIOFF
// and TCION send STOP and START down the wire, to ask the same of the other
// end.
func (d *Discipline) Flow(action termios.Flow) {
	f := &d.flow
	switch action {
	case termios.TCOOFF:
		f.stopped, f.locked = true, d.dialect.FlowLocks
	case termios.TCOON:
		if f.locked || !d.dialect.FlowLocks {
			f.stopped, f.locked = false, false
		}
	case termios.TCIOFF, termios.TCION:
		stop := action == termios.TCIOFF
		if d.dialect.FlowCharsQueue {
			d.queueFlowChar(stop)
		} else {
			f.inputOff = stop
			d.sendFlowChar(stop)
		}
	}
	d.send()
}

// Restart resumes output, whether the STOP key or [Discipline.Flow] paused it,
// and sends the echo that was waiting. Call it when the terminal's last file is
// closed, so that the next program does not find it stopped.
func (d *Discipline) Restart() {
	d.flow.locked = false
	d.resume()
	d.send()
}

// flowControl obeys c if it is START or STOP.
func (d *Discipline) flowControl(c byte) (Action, bool) {
	start, stop := d.isKey(c, termios.VSTART), d.isKey(c, termios.VSTOP)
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

func (d *Discipline) startOutput() { d.flow.stopped = d.flow.locked }

// resume restarts output and sends the echo that it held.
func (d *Discipline) resume() {
	d.startOutput()
	d.releaseEcho()
}

// resumeOnAny carries out IXANY.
func (d *Discipline) resumeOnAny() {
	if d.flow.stopped && !d.flow.locked && d.iflag(termios.IXON) && d.iflag(termios.IXANY) {
		d.resume()
	}
}

// throttleMayChange is a quick test that spares most reads a call of throttle.
func (d *Discipline) throttleMayChange() bool {
	if d.flow.throttled {
		return d.in.finished < max(1, d.dialect.LowWater)
	}
	return d.in.Len() > d.dialect.HighWater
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
	if stop := f.throttled && d.iflag(termios.IXOFF); stop != f.stopSent && !dl.FlowCharsQueue {
		if f.stopSent = stop; stop || !f.inputOff {
			d.sendFlowChar(stop)
		}
	}
}

// holdSender is for each byte that arrives, under FlowCharsQueue.
func (d *Discipline) holdSender() {
	dl := d.dialect
	if dl.FlowCharsQueue && !d.flow.stopSent && d.in.Len() > dl.HighWater+d.maxInput-dl.MaxInput &&
		(d.available() > 0 || dl.ThrottleMidLine) {
		d.queueFlowChar(true)
	}
}

// releaseSender is for each read and flush of input, under FlowCharsQueue.
func (d *Discipline) releaseSender() {
	if d.flow.stopSent && d.dialect.FlowCharsQueue && d.in.Len() < d.dialect.LowWater {
		d.queueFlowChar(false)
	}
}

func (d *Discipline) queueFlowChar(stop bool) {
	if d.iflag(termios.IXOFF) {
		d.flow.stopSent = stop
		d.sendFlowChar(stop)
	}
}

func (d *Discipline) sendFlowChar(stop bool) {
	c := d.acting.Cc[termios.VSTART]
	if stop {
		c = d.acting.Cc[termios.VSTOP]
	}
	switch {
	case c == termios.Disabled:
	case d.EchoRoom() == 0:
		d.dropped.Echo++
	case d.dialect.FlowCharsQueue:
		d.out.Push(byte(c))
	default:
		d.out.sendFirst(byte(c))
	}
}
