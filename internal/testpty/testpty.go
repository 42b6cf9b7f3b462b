// Package testpty plays transcripts on a real Linux pty, so that the kernel can
// serve as an oracle, and generates cases to compare it with.
package testpty

import (
	"fmt"

	"github.com/softty/softty/transcript"
)

const maxPlays = 12

// Play returns a copy of c with the results that a kernel pty gives. The kernel
// handles input on a worker that cannot always be waited for, so the case is
// played until two plays in a row agree.
func Play(c transcript.Case) (transcript.Case, error) {
	last, err := playOnce(c)
	for plays := 1; err == nil && plays < maxPlays; plays++ {
		var next transcript.Case
		if next, err = playOnce(c); err == nil && last.Diff(next) == "" {
			return next, nil
		}
		last = next
	}
	if err == nil {
		err = fmt.Errorf("%s:%d: case %s: the kernel's answer changed on each of %d plays", c.File, c.Line, c.Name, maxPlays)
	}
	return transcript.Case{}, err
}
