package ttyserial_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.bug.st/serial"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttyserial"
	"github.com/softty/softty/wrap"
)

// everyError makes every call of a port in every state, and writes down what comes of each.
func everyError(w io.Writer, open func(*serial.Mode) (serial.Port, error), unplug func()) {
	note := func(what string, err error) {
		if portErr, ok := errors.AsType[*serial.PortError](err); ok {
			what += fmt.Sprint(": code ", portErr.Code())
		}
		_, _ = fmt.Fprintf(w, "= %s: %T %v\n", what, err, err)
	}
	modes := []serial.Mode{
		{}, {BaudRate: 250000}, {BaudRate: -1}, {BaudRate: math.MaxInt}, {DataBits: 4}, {DataBits: 5}, {DataBits: 9}, {DataBits: -1},
		{Parity: serial.SpaceParity}, {Parity: 5}, {Parity: -1}, {StopBits: serial.OnePointFiveStopBits}, {StopBits: 3},
		{DataBits: 9, Parity: 5, StopBits: 3}, {DataBits: 9, StopBits: 3}, {DataBits: 9, InitialStatusBits: new(serial.ModemOutputBits)},
	}
	everyCall := func(state string, p serial.Port) {
		for i, mode := range modes {
			note(fmt.Sprint(state, " SetMode ", i), p.SetMode(&mode))
		}
		for _, timeout := range []time.Duration{-2, serial.NoTimeout, 0, time.Millisecond} {
			note(fmt.Sprint(state, " SetReadTimeout ", timeout), p.SetReadTimeout(timeout))
		}
		n, err := p.Read(make([]byte, 1))
		note(fmt.Sprint(state, " Read ", n), err)
		n, err = p.Write([]byte("x"))
		note(fmt.Sprint(state, " Write ", n), err)
		_, err = p.GetModemStatusBits()
		note(state+" GetModemStatusBits", err)
		note(state+" SetDTR", p.SetDTR(false))
		note(state+" SetRTS", p.SetRTS(true))
		note(state+" Break", p.Break(time.Millisecond))
		note(state+" Drain", p.Drain())
		note(state+" ResetInputBuffer", p.ResetInputBuffer())
		note(state+" ResetOutputBuffer", p.ResetOutputBuffer())
	}
	for i, mode := range modes {
		p, err := open(&mode)
		if note(fmt.Sprint("Open ", i), err); err == nil {
			note("Close", p.Close())
		}
	}
	p := must(open(new(serial.Mode)))
	_, err := open(new(serial.Mode))
	note("second Open", err)
	everyCall("open", p)
	note("Close", p.Close())
	everyCall("closed", p)
	note("second Close", p.Close())

	p = must(open(new(serial.Mode)))
	read := make(chan error)
	go func() {
		_, err := p.Read(make([]byte, 1))
		read <- err
	}()
	unplug()
	note("Read while unplugging", <-read)
	everyCall("unplugged", p)
	note("Close", p.Close())
}

// The library itself runs in a child, on a port whose ioctls a terminal answers.
func TestErrorsAreTheLibrarys(t *testing.T) {
	const variable = "SOFTTY_TEST_PORT"
	if path := os.Getenv(variable); path != "" {
		everyError(os.Stdout, func(m *serial.Mode) (serial.Port, error) { return serial.Open(path, m) }, func() { fmt.Println("unplug") })
		return
	}
	var ours, theirs strings.Builder
	term := must(tty.New(tty.Config{}))
	everyError(&ours, func(m *serial.Mode) (serial.Port, error) { return ttyserial.Open(term, m) }, func() { assert.NoError(t, term.Line().Close()) })

	term = must(tty.New(tty.Config{}))
	port := must(wrap.OpenPort(term))
	defer func() { assert.NoError(t, port.Close()) }()
	cmd := exec.Command("/proc/self/exe", "-test.run=^TestErrorsAreTheLibrarys$", "-test.timeout=1m")
	cmd.Env, cmd.Dir = append(os.Environ(), variable+"="+port.Path(), "GORACE=atexit_sleep_ms=0"), "/"
	if os.Geteuid() == 0 { // whom exclusive use does not keep out
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 1, Gid: 1}}
		require.NoError(t, os.Chown(port.Path(), 1, 1))
	}
	lines := bufio.NewScanner(must(cmd.StdoutPipe()))
	child, err := wrap.Start(t.Context(), nil, cmd, wrap.Config{Intercept: true, Ports: []*wrap.Port{port}})
	require.NoError(t, err)
	defer func() { assert.NoError(t, child.Close()) }()
	for lines.Scan() {
		if line := lines.Text(); line == "unplug" {
			assert.NoError(t, term.Line().Close())
		} else if strings.HasPrefix(line, "= ") {
			theirs.WriteString(line + "\n")
		}
	}
	assert.NoError(t, child.Wait())
	assert.Equal(t, theirs.String(), ours.String())
}
