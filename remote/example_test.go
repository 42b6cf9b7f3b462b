package remote_test

import (
	"context"
	"fmt"
	"io"
	"net"

	"go.bug.st/serial"

	"github.com/softty/softty/remote"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttyserial"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A remote port as a serial.Port. The server here is a stand-in, which greets its client.
func ExampleDial() {
	ctx, url, config := context.Background(), "rfc2217://pi:4000", remote.Config{Dial: standIn}

	attr := termios.Default()
	attr.MakeRaw() // or it would echo what arrives before the port is opened
	term := must(tty.New(tty.Config{Attr: &attr}))
	client := must(remote.Dial(ctx, term, url, config))
	port := must(ttyserial.Open(term, &serial.Mode{BaudRate: 115200}))

	fmt.Println(string(must(io.ReadAll(io.LimitReader(port, 5)))))
	fmt.Println(port.Close(), client.Close())
	// Output:
	// hello
	// <nil> <nil>
}

func standIn(context.Context, string, string) (net.Conn, error) {
	near, far := net.Pipe()
	serve(far, habits{}).say("hello")
	return near, nil
}
