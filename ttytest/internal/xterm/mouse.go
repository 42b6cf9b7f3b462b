package xterm

import (
	"errors"
	"fmt"
	"strings"
)

// The private modes that say which events are reported, and those that say how.
// Setting one replaces the other of its kind.
const (
	trackPresses   = 9
	trackButtons   = 1000
	trackDrags     = 1002
	trackAllMotion = 1003

	encodeUTF8   = 1005
	encodeSGR    = 1006
	encodeURXVT  = 1015
	encodePixels = 1016
)

type mouseModes struct{ tracking, encoding int }

func (m *mouseModes) set(n int, on bool) {
	switch n {
	case trackPresses, trackButtons, trackDrags, trackAllMotion:
		if m.tracking = 0; on {
			m.tracking = n
		}
	case encodeUTF8, encodeSGR, encodeURXVT, encodePixels:
		if on {
			m.encoding = n
		} else if m.encoding == n {
			m.encoding = 0
		}
	}
}

func (m mouseModes) get(n int) (on, known bool) {
	var alone mouseModes
	alone.set(n, true)
	return n == m.tracking || n == m.encoding, alone != mouseModes{}
}

// Button is a mouse button, by xterm's number for it.
type Button int

// The buttons. The wheel's directions are ones that are never released.
const (
	Left      Button = 0
	Middle    Button = 1
	Right     Button = 2
	WheelUp   Button = 64
	WheelDown Button = 65
)

// Point is a cell, counted from 0.
type Point struct{ Row, Col int }

// Gesture is a button that goes down at the first point, moves through the rest, and
// comes up at the last.
type Gesture struct {
	Button Button
	Mods   Modifiers
	Path   []Point
}

// ErrNoMouse says that the program would hear nothing of a gesture.
var ErrNoMouse = errors.New("the program has not asked for such mouse reports")

// Mouse returns as much of a gesture as the program has asked to hear.
func (t *Terminal) Mouse(g Gesture) (string, error) {
	wheel, m := g.Button >= WheelUp, t.mouse
	switch {
	case m.tracking == 0 && wheel && t.is(wheelAsArrows) && t.page == t.alt:
		const linesPerNotch = 5
		return strings.Repeat(t.Press(Key{Name: map[Button]string{WheelUp: "up", WheelDown: "down"}[g.Button]}), linesPerNotch), nil
	case m.tracking == 0, m.tracking == trackPresses && wheel:
		return "", ErrNoMouse
	}
	for _, at := range g.Path {
		if limit := coordinateLimits[m.encoding]; limit > 0 && max(at.Row, at.Col) >= limit {
			return "", fmt.Errorf("the mouse encoding that the program has asked for reaches only %d rows and columns", limit)
		}
	}
	if m.tracking == trackPresses {
		return m.encode(int(g.Button), g.Path[0], false), nil
	}
	const moving = 32
	code := int(g.Button) | int(g.Mods)<<2
	reports := []string{m.encode(code, g.Path[0], false)}
	if m.tracking >= trackDrags {
		for _, at := range g.Path[1:] {
			reports = append(reports, m.encode(code|moving, at, false))
		}
	}
	if !wheel {
		reports = append(reports, m.encode(code, g.Path[len(g.Path)-1], true))
	}
	return strings.Join(reports, ""), nil
}

// The older encodings add this to a number, to make a printable character of it.
const printable = 32

var coordinateLimits = map[int]int{0: 0xff - printable, encodeUTF8: 0x7ff - printable}

func (m mouseModes) encode(code int, at Point, release bool) string {
	x, y := at.Col+1, at.Row+1
	if m.encoding == encodePixels {
		x, y = at.Col*cellWidth+cellWidth/2, at.Row*cellHeight+cellHeight/2
	}
	if m.encoding == encodeSGR || m.encoding == encodePixels {
		return fmt.Sprintf("\x1b[<%d;%d;%d%c", code, x, y, map[bool]byte{false: 'M', true: 'm'}[release])
	}
	if release {
		code |= 3 // they cannot say which button
	}
	switch m.encoding {
	case encodeURXVT:
		return fmt.Sprintf("\x1b[%d;%d;%dM", printable+code, x, y)
	case encodeUTF8:
		return fmt.Sprintf("\x1b[M%c%c%c", printable+code, printable+x, printable+y)
	}
	return "\x1b[M" + string([]byte{byte(printable + code), byte(printable + x), byte(printable + y)})
}
