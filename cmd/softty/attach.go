package main

import (
	"errors"
	"flag"

	"github.com/softty/softty/remote"
)

const attachHelp = `Usage: softty attach [OPTION...] URL [-- COMMAND [ARG...]]

Make a local serial port whose far end is on the network, behind ser2net or another
server. It starts raw, with no echo, at 9600 8N1. The URL is spelt as for pyserial:

  rfc2217://HOST:PORT   data, settings, modem lines, breaks and line errors
  socket://HOST:PORT    raw TCP, which carries data only

With COMMAND, run it with the port's path in SOFTTY_PORT. It and its descendants
get all that the server has.

Without, print the path and serve until interrupted. Programs that are started
elsewhere get data, the speed, and DTR and RTS as they open and close the port. They
cannot set or read the modem lines, send breaks, change size or parity (use --stty),
or wait with tcdrain.

  --link PATH      make PATH a symbolic link to the port, until exit
  --stty 'WORDS'   change the first settings, in GNU stty's words
  --reconnect      after losing the connection, keep trying, and restore the settings
  --trace FILE     log traffic, settings, modem lines and breaks; - is stderr

Options go after a ? in the URL, joined by &:

  timeout=SECONDS   the time for connecting, and then for the server's answer (3)
  poll_modem        ask for the modem lines, if the server does not report them
  ign_set_control   do not warn of the server's answers about flow control

A lost connection is an unplugged port; unsent bytes are reported at exit. Nothing is
encrypted, so beyond a network that you trust, use a tunnel: ssh -L 4000:localhost:4000

Examples:
  softty attach rfc2217://pi:4000 -- sh -c 'avrdude -c arduino -p m328p -P $SOFTTY_PORT'
  softty attach --reconnect --link /tmp/cnc --stty 115200 rfc2217://pi:4000

Exit status: the command's, or 128+N after signal N; 127 if it was not found,
126 if it cannot be executed, 125 if softty failed or could not connect, 2 for bad
usage. Without a command, 0 when it is interrupted, and 125 if the connection is lost.
`

type attachOptions struct {
	portOptions
	url       string
	link      string
	reconnect bool
}

func parseAttach(args []string) (o attachOptions, err error) {
	flags := flag.NewFlagSet("attach", flag.ContinueOnError)
	o.addFlags(flags)
	flags.Func("link", "", parsePath(&o.link))
	flags.BoolVar(&o.reconnect, "reconnect", false, "")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if flags.NArg() == 0 {
		return o, errors.New("it needs a URL, such as rfc2217://HOST:PORT")
	}
	o.url = flags.Arg(0)
	if err := flags.Parse(flags.Args()[1:]); err != nil { // options may follow the URL too
		return o, err
	}
	o.command = flags.Args()
	if err := remote.CheckURL(o.url); err != nil {
		return o, err
	}
	return o, o.applyWords()
}

func attachCommand(args []string) int {
	o, err := parseAttach(args)
	if err != nil {
		return usage("attach", attachHelp, err)
	}
	status, err := o.serve()
	if err != nil {
		tell("attach", err.Error())
	}
	return status
}
