// Package status prints the line that the STATUS key asks for. It never makes up a text of
// its own, asks for the host's under the terminal's lock, or waits for room to print it.
package status

import (
	"strings"

	"github.com/softty/softty/internal/base/device"
)

// Output takes what fits of some output, and never waits.
type Output interface{ Write(p []byte) int }

// Printer is a [device.Listener].
type Printer struct {
	device.Deaf
	host   device.Host
	output Output
	text   func() string
	due    bool // a line is on its way, and answers the requests that come meanwhile
}

// New returns a Printer of what text returns. An empty text prints nothing, and any other
// ends with a newline.
func New(host device.Host, output Output, text func() string) *Printer {
	return &Printer{host: host, output: output, text: text}
}

// Hear has the line printed once the lock is released, if n asks for it.
func (p *Printer) Hear(n device.Notice) {
	if n.Kind == device.StatusWanted && !p.due {
		p.due = true
		p.host.Post(p.print)
	}
}

func (p *Printer) print() {
	line := p.text()
	if line != "" && !strings.HasSuffix(line, "\n") {
		line += "\n"
	}
	p.host.Do(func() {
		p.due = false
		p.output.Write([]byte(line))
	})
}
