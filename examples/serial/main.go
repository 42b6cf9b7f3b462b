// Command serial tests an unmodified serial program, meter.py, by playing the
// device at the far end of its port. On a kernel pty that program could not set
// 7E1, see DSR, send a break or meet a parity error.
//
// It needs Linux, and pyserial for /usr/bin/python3 (Debian's python3-serial).
package main

import (
	"bufio"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"time"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

const python = "/usr/bin/python3"

//go:embed meter.py
var program string

func main() {
	for _, meterOn := range []bool{true, false} {
		fmt.Println("meter on:", meterOn)
		if err := run(os.Stdout, meterOn); err != nil {
			log.Fatal(err)
		}
	}
}

// run reports what the meter saw, and what the program printed.
func run(report io.Writer, meterOn bool) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	t, err := tty.New(tty.Config{})
	if err != nil {
		return err
	}
	var woken atomic.Bool
	t.Watch(func(e tty.Event) {
		if e.Kind == tty.BreakEnded {
			woken.Store(true)
		}
	})
	if err := t.Line().SetModem(termios.TIOCM_DSR, meterOn); err != nil {
		return err
	}

	var printed strings.Builder
	cmd := exec.Command(python, "-c", program)
	cmd.Stdout, cmd.Stderr = &printed, &printed
	p, err := wrap.Start(ctx, t, cmd, wrap.Config{
		Intercept: true,
		Device:    func(path string) { cmd.Args = append(cmd.Args, path) },
	})
	if err != nil {
		return err
	}

	// The requests end when the program does.
	for requests, n := bufio.NewScanner(t.Line()), 0; requests.Scan(); n++ {
		a := t.Attr()
		sevenEven := a.Cflag&(termios.CSIZE|termios.PARENB|termios.PARODD) == termios.CS7|termios.PARENB
		_, _ = fmt.Fprintf(report, "  meter: %s at %d baud, 7E1 %v, after a break %v\n", requests.Text(), a.Ospeed, sevenEven, woken.Load())
		if n == 0 {
			err = t.Line().SendFault(ldisc.ParityError, '9')
		}
		if _, writeErr := io.WriteString(t.Line(), "42 kWh\n"); err != nil || writeErr != nil {
			return errors.Join(err, writeErr)
		}
	}
	if err := p.Wait(); err != nil && meterOn {
		return fmt.Errorf("%w: %s", err, printed.String())
	}
	_, err = fmt.Fprintf(report, "  program: %q, %v\n", printed.String(), cmd.ProcessState)
	return err
}
