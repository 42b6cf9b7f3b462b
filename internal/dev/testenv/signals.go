//go:build unix

package testenv

import (
	"os"
	"os/signal"
	"syscall"
)

// FreshSignals lets children die of SIGINT and SIGHUP, even if the tests were started
// with those ignored, as they are by nohup, or by & in a script. It is for a TestMain.
func FreshSignals() {
	for _, sig := range []os.Signal{syscall.SIGINT, syscall.SIGHUP} {
		if signal.Ignored(sig) {
			signal.Notify(make(chan os.Signal, 1), sig) // exec resets a signal that is caught
		}
	}
}
