package testpty

import (
	"fmt"
	"time"

	"github.com/softty/softty/transcript"
)

// A kernel plays in real time, with several system calls for each action and each
// typed key, so one case may ask less of it than of the software terminal.
const (
	maxActions = 1_000_000 // each typed key counts as one
	maxWait    = 10 * time.Minute
)

// checkLimits refuses a case that would take too long, before any of it is played.
func checkLimits(c transcript.Case) error {
	actions, timeLeft := 0, maxWait
	for _, s := range c.Steps {
		switch s.Verb {
		case transcript.Type:
			actions += max(len(s.Text), 1)
		case transcript.Wait:
			timeLeft -= max(s.Time, 0)
			fallthrough
		default:
			actions++
		}
		switch {
		case actions > maxActions:
			return fmt.Errorf("%s:%d: the case has more than %d actions and typed keys, the limit on a kernel pty",
				c.File, s.Line, maxActions)
		case timeLeft < 0:
			return fmt.Errorf("%s:%d: the case waits for more than %g minutes, the limit on a kernel pty, where time is real",
				c.File, s.Line, maxWait.Minutes())
		}
	}
	return nil
}
