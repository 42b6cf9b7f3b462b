package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/tty"
)

// pair is the cable between two ports.
type pair struct {
	config   tty.CableConfig
	loopback bool
	cable    *tty.Cable
}

func (o pairOptions) serve() (status int, err error) {
	r := &rig{
		name: "pair", far: &pair{config: o.cable, loopback: o.loopback}, labels: []string{"port A: ", "port B: "},
		names: []portName{{"SOFTTY_A", "ttyA", "--link-a", o.links[0]}, {"SOFTTY_B", "ttyB", "--link-b", o.links[1]}},
	}
	if o.loopback {
		r.labels = r.labels[:1]
	}
	return r.serve(o.portOptions)
}

func (p *pair) connect(_ context.Context, terms []*tty.Terminal, trace io.Writer) (lost <-chan struct{}, err error) {
	p.config.Trace = trace
	p.cable, err = tty.NewCable(terms[0], terms[len(terms)-1], p.config)
	return nil, err
}

func (p *pair) takes(sig os.Signal) bool {
	switch sig {
	case unix.SIGUSR1:
		p.cable.Unplug()
	case unix.SIGUSR2:
		p.cable.Plug()
	default:
		return false
	}
	return true
}

func (p *pair) close() error {
	if p.cable == nil {
		return nil
	}
	_ = p.cable.Close() // it returns nil
	there, back := p.cable.Stats()
	if p.loopback {
		return losses("A to A", there)
	}
	return errors.Join(losses("A to B", there), losses("B to A", back))
}

// losses says what went wrong in one direction, if anything did.
func losses(route string, s tty.CableStats) error {
	var parts []string
	for _, kind := range []struct {
		bytes uint64
		what  string
	}{
		{s.Overrun, "lost to overruns"}, {s.Unplugged, "lost while unplugged"}, {s.Dropped, "dropped by noise"},
		{s.Corrupted, "corrupted by noise"}, {s.Marked, "given parity errors by noise"},
		{s.Misread, "misread because the ends' settings differ"},
	} {
		if kind.bytes > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", kind.bytes, kind.what))
		}
	}
	if parts == nil {
		return nil
	}
	return fmt.Errorf("%s: of %d bytes, %s", route, s.Sent, strings.Join(parts, ", "))
}
