//go:build !linux

package main

import (
	"context"
	"os/exec"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

// runSession can only report why package wrap refuses this system.
func runSession(config tty.Config, cmd *exec.Cmd, how wrap.Config) (ending, error) {
	t, err := tty.New(config)
	if err == nil {
		_, err = wrap.Start(context.Background(), t, cmd, how)
	}
	return ending{status: startStatus(cmd, err)}, err
}

func (e ending) finish() int { return e.status }

func endBySignals() {}

// serve can only report why, too.
func (o pairOptions) serve() (int, error) {
	t, err := tty.New(o.terminal)
	if err == nil {
		_, err = wrap.OpenPort(t)
	}
	return exitFailed, err
}

func runAsLeader([]string) (status int, isLeader bool) { return 0, false }

func hostSettings(cooked termios.Termios) termios.Termios { return cooked }
