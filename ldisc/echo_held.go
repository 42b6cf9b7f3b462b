package ldisc

import (
	"github.com/softty/softty/internal/base/queue"
	"github.com/softty/softty/termios"
)

// heldEcho is the echo that a HoldEcho dialect has decided on but not yet sent.
// Echo waits here until its batch of input ends, so that a later signal in the
// batch discards it and a later STOP holds it.
type heldEcho struct {
	ops queue.Queue // two bytes each: the echoOp and its argument
	// cost is the space that ops would take in Linux's echo buffer, which decides
	// when they are sent early and when the oldest are dropped. committed is its
	// value after the previous key.
	cost, committed int32
	// active is false for a batch that nothing can hold or discard, whose echo
	// can therefore go straight out. fresh says that the batch added to ops.
	active, fresh bool
}

const (
	// Echo is sent in mid-batch each time its cost passes a multiple of heldBlock.
	heldBlock = 256
	// Stopped echo loses its oldest steps until it costs less than heldLimit.
	heldLimit = 3808
	// heldMax bounds the echo of a single key.
	heldMax = 4096
	// heldFreeMax bounds the bytes of ops that steps of no cost can take up.
	heldFreeMax = 64 << 10
)

func (op echoOp) cost(c byte) int32 {
	switch {
	case op == opEndCluster, op == opUncover:
		return 0 // Linux has no such step
	case op == opOutput && c != 0xff:
		return 1
	case op == opBackToOffset, op == opBackFromStart:
		return 3
	}
	return 2
}

func (h *heldEcho) waiting() bool { return h.ops.Len() > 0 }

func (h *heldEcho) pop() (echoOp, byte) {
	op, c := echoOp(h.ops.Bytes()[0]), h.ops.Bytes()[1]
	h.ops.Skip(2)
	h.cost -= op.cost(c)
	return op, c
}

func (h *heldEcho) reset() {
	h.ops.Truncate(0)
	h.cost, h.committed, h.fresh = 0, 0, false
}

// beginEcho decides whether the echo of a batch must be held.
func (d *Discipline) beginEcho(batch []byte) {
	d.held.active = d.dialect.HoldEcho &&
		(d.plan.plainOnly || d.flow.stopped || d.held.waiting() || len(batch) > 1 && d.mayInterrupt(batch))
}

// mayInterrupt reports whether a batch of several keys could stop or flush its own echo.
func (d *Discipline) mayInterrupt(batch []byte) bool {
	switch {
	case !d.lflag(termios.ECHO | termios.ECHONL):
		return false
	case d.plan.scan == scanTable && d.plan.special.has(0x80):
		return true // bytes may be mapped into special characters
	}
	cc := &d.acting.Cc
	return d.iflag(termios.IXON) && contains(batch, cc[termios.VSTOP]) ||
		d.lflag(termios.ISIG) && (contains(batch, cc[termios.VINTR]) || contains(batch, cc[termios.VQUIT]) ||
			contains(batch, cc[termios.VSUSP]) || contains(batch, cc[termios.VSTATUS])) ||
		contains(batch, cc[termios.VDISCARD])
}

func (d *Discipline) holdEcho(op echoOp, c byte) {
	h := &d.held
	if op.cost(c) == 0 && h.ops.Len() >= heldFreeMax {
		return
	}
	h.ops.Push(byte(op))
	h.ops.Push(c)
	h.cost += op.cost(c)
	h.fresh = true
	if h.cost >= heldMax {
		d.releaseEcho()
	}
}

// commitEcho runs after each key of a held batch.
func (d *Discipline) commitEcho() {
	h := &d.held
	if h.cost != h.committed && h.cost >= heldBlock && h.cost%heldBlock <= h.committed%heldBlock {
		d.releaseEcho()
	}
	h.committed = h.cost
}

func (d *Discipline) endEcho() {
	if d.held.fresh {
		d.releaseEcho()
	}
	d.held.active = false
}

// releaseEcho sends the held echo or, while output is stopped, trims it.
func (d *Discipline) releaseEcho() {
	h := &d.held
	if !h.waiting() {
		return
	}
	if d.flow.stopped {
		for h.cost >= heldLimit {
			if op, _ := h.pop(); !op.silent() {
				d.dropped.Echo++
			}
		}
		h.committed, h.fresh = h.cost, false
		return
	}
	d.queueHeldEcho()
	d.send()
}

// queueHeldEcho moves the held echo to the output queue.
func (d *Discipline) queueHeldEcho() {
	for d.held.waiting() {
		d.runEcho(d.held.pop())
	}
	d.held.committed, d.held.fresh = 0, false
}
