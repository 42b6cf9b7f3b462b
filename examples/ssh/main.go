// Command ssh is an SSH server that gives each session a software terminal and
// runs a small in-process shell on it. It uses no kernel pty.
//
//	go run ./examples/ssh -authorized-keys ~/.ssh/id_ed25519.pub
//
// The part to copy is in session.go.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"os"
	"os/signal"

	"golang.org/x/crypto/ssh"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "ssh example:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	flags := flag.NewFlagSet("ssh", flag.ExitOnError)
	address := flags.String("listen", "127.0.0.1:2222", "listen on this `address`")
	authorized := flags.String("authorized-keys", "", "admit the public keys in this `file` (required)")
	hostKeyFile := flags.String("host-key", "", "read the host's private key from this `file` (default: a new key)")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q", flags.Arg(0))
	}
	if *authorized == "" {
		return errors.New("-authorized-keys is required: name a file of public keys, such as ~/.ssh/id_ed25519.pub")
	}
	keys, err := readAuthorizedKeys(*authorized)
	if err != nil {
		return err
	}
	hostKey, err := readHostKey(*hostKeyFile)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", *address)
	if err != nil {
		return err
	}
	_, _ = fmt.Fprintf(out, "listening on %s, host key %s\n", listener.Addr(), ssh.FingerprintSHA256(hostKey.PublicKey()))
	return newServer(hostKey, keys).serve(ctx, listener)
}
