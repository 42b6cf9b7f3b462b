// Package loan is the private contract by which a line discipline lends its
// input to another driver, whose program then reads it.
//
// Lent input stays in the discipline's queue until it is known to have been
// read. So the queue's limits, its flushes and a change of mode all act as if the
// program read from it directly, and what is never read is still there.
//
//	[ o n e \n | t w o ␄ | t h r e e \n | f o u ]
//	|<------ lent ------>|<- Unlent --->|
//
// Lengths count places in the queue. An end of file takes one.
package loan

import "github.com/softty/softty/termios"

// Key keeps the contract out of the reach of other modules, which cannot name it.
type Key struct{ _ struct{} }

// Lender is a line discipline, as a borrower sees it.
type Lender interface {
	// Unlent returns the readable input that follows the loan, as far as the end of
	// its line. The piece is valid until the next call of anything else.
	Unlent() (piece Piece, ok bool)
	// Lent returns the length of the loan. It falls to 0 when the discipline
	// discards or rewrites its queue, and survives a switch of mode.
	Lent() int
	// SetLent changes that length, to at most 65,535.
	SetLent(places int)
	// Consume removes the start of the loan, which the program has read.
	Consume(places int)

	// Editing reports whether there is an unfinished line.
	Editing() bool
	// Column returns the column that output has reached.
	Column() int
	// EffectiveOf returns a as it would act.
	EffectiveOf(a termios.Termios) termios.Termios
	// Stretch lets the output queue take more than its limit, or ends that.
	Stretch(on bool)
	// WriteProcessed queues what fits of output that a Linux pty has processed, under
	// all the output modes but those in skipped.
	WriteProcessed(p []byte, skipped termios.OutputFlag) int
}

// Piece is a line, or some input that ends none.
type Piece struct {
	Data []byte
	End  Ending
}

// Ending says how a Piece ends.
type Ending uint8

const (
	// Open ends no line.
	Open Ending = iota
	// Delimiter ends a line with the last byte of the data.
	Delimiter
	// EOF ends a line with an end of file. With no data, a read returns 0.
	EOF
)

// Places returns the room that the piece takes in the queue.
func (p Piece) Places() int {
	if p.End == EOF {
		return len(p.Data) + 1
	}
	return len(p.Data)
}

// Prefix returns the piece cut to at most n bytes.
func (p Piece) Prefix(n int) Piece {
	if n < len(p.Data) {
		return Piece{Data: p.Data[:n]}
	}
	return p
}
