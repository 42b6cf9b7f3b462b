// Package testpty plays transcripts on a real Linux pty, so that the kernel can
// serve as an oracle, and generates cases to compare it with.
package testpty

import (
	"fmt"
	"time"

	"github.com/softty/softty/transcript"
)

const maxPlays = 7

// Play returns a copy of c with the results that a kernel pty gives.
//
// The kernel handles input on a worker that cannot always be waited for, so an
// answer needs confirming. One quick play is enough if it gives the results that
// c already has. Otherwise the case is played with ever more patience, until two
// patient plays in a row agree. A case that would take too long is refused.
func Play(c transcript.Case) (transcript.Case, error) {
	if err := checkLimits(c); err != nil {
		return transcript.Case{}, err
	}
	last, err := playOnce(c, 0)
	if err != nil || c.Diff(last) == "" {
		return last, err
	}
	for i := range maxPlays {
		next, err := playOnce(c, time.Millisecond<<i)
		if err != nil || c.Diff(next) == "" || i > 0 && last.Diff(next) == "" {
			return next, err
		}
		last = next
	}
	return transcript.Case{}, fmt.Errorf("%s:%d: case %s: the kernel's answer changed on each of %d plays",
		c.File, c.Line, c.Name, maxPlays)
}
