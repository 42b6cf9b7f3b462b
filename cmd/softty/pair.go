package main

import (
	"errors"
	"flag"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/softty/softty/tty"
)

const pairHelp = `Usage: softty pair [OPTION...] [-- COMMAND [ARG...]]

Make two serial ports, joined by a null-modem cable. They start raw, with no echo,
at 9600 8N1. Nothing is lost unless you ask for it, and losses are reported at exit.

With COMMAND, run it with the ports' paths in SOFTTY_A and SOFTTY_B. It and its
descendants get all that hardware has: modem lines, parity, breaks and counters.

Without, print the two paths and serve until interrupted. Programs that are started
elsewhere get data and pacing, but no modem lines, breaks or parity.

  --link-a PATH          make PATH a symbolic link to the first port, until exit
  --link-b PATH          the same for the second
  --loopback             make one port, which receives what it sends
  --stty 'WORDS'         change the first settings, in GNU stty's words
  --paced                send at the set speed; ends whose speeds differ get garbage
  --overrun              lose what the receiver has no room for, instead of waiting
  --corrupt RATE         flip a bit in this share of the bytes, such as 0.001 or 0.1%
  --drop RATE            lose this share of the bytes
  --parity-errors RATE   give this share of the bytes a parity error
  --seed N               choose other bytes to harm; a seed always harms the same
  --trace FILE           log traffic, settings, modem lines and breaks; - is stderr

SIGUSR1 unplugs the cable, and SIGUSR2 plugs it in. COMMAND has softty's process id
in SOFTTY_PID.

Examples:
  softty pair -- pytest
  softty pair --paced --link-a /tmp/gps --link-b /tmp/app
  softty pair --trace - -- sh -c 'echo hello >$SOFTTY_A; head -1 $SOFTTY_B'

Exit status: the command's, or 128+N after signal N; 127 if it was not found,
126 if it cannot be executed, 125 if softty failed, 2 for bad usage. Without a
command, 0 when it is interrupted.
`

type pairOptions struct {
	portOptions
	cable    tty.CableConfig
	links    [2]string
	loopback bool
}

func parsePair(args []string) (o pairOptions, err error) {
	flags := flag.NewFlagSet("pair", flag.ContinueOnError)
	o.addFlags(flags)
	flags.Func("link-a", "", parsePath(&o.links[0]))
	flags.Func("link-b", "", parsePath(&o.links[1]))
	flags.BoolVar(&o.loopback, "loopback", false, "")
	flags.BoolVar(&o.terminal.Paced, "paced", false, "")
	flags.BoolVar(&o.cable.Overrun, "overrun", false, "")
	noise := &o.cable.Noise
	flags.Func("corrupt", "", parseRate(&noise.Corrupt))
	flags.Func("drop", "", parseRate(&noise.Drop))
	flags.Func("parity-errors", "", parseRate(&noise.Parity))
	flags.Uint64Var(&noise.Seed, "seed", 0, "")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if err := o.applyWords(); err != nil {
		return o, err
	}
	if o.links[0] != "" && filepath.Clean(o.links[0]) == filepath.Clean(o.links[1]) {
		return o, errors.New("--link-a and --link-b name the same file")
	}
	o.command = flags.Args()
	return o, noise.Check()
}

func parseRate(rate *float64) func(string) error {
	return func(s string) (err error) {
		number, percent := strings.CutSuffix(s, "%")
		if *rate, err = strconv.ParseFloat(number, 64); percent {
			*rate /= 100
		}
		if err == nil && *rate >= 0 && *rate <= 1 {
			return nil
		}
		return errors.New("a rate is a number from 0 to 1, or from 0% to 100%")
	}
}

func pairCommand(args []string) int {
	o, err := parsePair(args)
	if err != nil {
		return usage("pair", pairHelp, err)
	}
	status, err := o.serve()
	if err != nil {
		tell("pair", err.Error())
	}
	return status
}
