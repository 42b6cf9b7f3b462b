package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/softty/softty/remote"
	"github.com/softty/softty/tty"
)

// attachment is the server behind a port.
type attachment struct {
	url    string
	config remote.Config
	client *remote.Client
}

func (o attachOptions) serve() (status int, err error) {
	logf := func(format string, args ...any) { tell("attach", fmt.Sprintf(format, args...)) }
	r := &rig{
		name: "attach", far: &attachment{url: o.url, config: remote.Config{Reconnect: o.reconnect, Logf: logf}},
		labels: []string{""}, names: []portName{{"SOFTTY_PORT", "tty", "--link", o.link}}, grace: time.Second,
	}
	return r.serve(o.portOptions)
}

func (a *attachment) connect(ctx context.Context, terms []*tty.Terminal, trace io.Writer) (_ <-chan struct{}, err error) {
	a.config.Trace = trace
	if a.client, err = remote.Dial(ctx, terms[0], a.url, a.config); err != nil {
		return nil, err
	}
	lost := make(chan struct{})
	go func() {
		_ = a.client.Wait() // Logf has been told
		close(lost)
	}()
	return lost, nil
}

func (a *attachment) takes(os.Signal) bool { return false }

func (a *attachment) close() error {
	if a.client == nil {
		return nil
	}
	return a.client.Close()
}
