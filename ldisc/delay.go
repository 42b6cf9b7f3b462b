package ldisc

import (
	"time"

	"github.com/softty/softty/termios"
)

// Delays gives the pauses that let a printing terminal move its carriage or
// paper. Each field is named after the output flag that selects it: CR2 is the
// pause after a CR while termios.CR2 is set. Timed pauses happen only after
// [Discipline.SetSerial].
type Delays struct {
	NL1, NL2, NL3 Delay
	CR1, CR2, CR3 Delay
	TAB1, TAB2    Delay
	BS1, VT1, FF1 Delay
}

// Delay is the pause that follows one byte.
type Delay struct {
	// Time is the length of the pause.
	Time time.Duration
	// ByColumn, if set, is used in place of Time. It is given the column that
	// the carriage was in before the byte.
	ByColumn func(column int) time.Duration
	// Fill is how many padding bytes are sent in place of the pause when OFILL
	// is set. They are NUL, or DEL under OFDEL.
	Fill int
}

const (
	tick = time.Second / 60

	delayModes = termios.NLDLY | termios.CRDLY | termios.TABDLY | termios.BSDLY | termios.VTDLY | termios.FFDLY
)

// carriageTime is how long a Teletype 37's carriage takes to come back.
func carriageTime(column int) time.Duration {
	if column == 0 {
		return 0
	}
	return time.Duration(max(6, column/16+3)) * tick
}

// tabTime is how long it takes to reach the next tab stop.
func tabTime(column int) time.Duration {
	if ticks := 9 - column%8; ticks >= 5 {
		return time.Duration(ticks) * tick
	}
	return 0
}

// systemVDelays borrows V7's formulas where the manuals say only that a delay
// depends on the column.
func systemVDelays() Delays {
	return Delays{
		NL1:  Delay{Time: 100 * time.Millisecond, Fill: 2},
		CR1:  Delay{ByColumn: carriageTime, Fill: 2},
		CR2:  Delay{Time: 100 * time.Millisecond, Fill: 4},
		CR3:  Delay{Time: 150 * time.Millisecond},
		TAB1: Delay{ByColumn: tabTime, Fill: 2},
		TAB2: Delay{Time: 100 * time.Millisecond, Fill: 2},
		BS1:  Delay{Time: 50 * time.Millisecond, Fill: 1},
		VT1:  Delay{Time: 2 * time.Second},
		FF1:  Delay{Time: 2 * time.Second},
	}
}

func v7Delays() Delays {
	return Delays{
		NL1:  Delay{ByColumn: carriageTime},
		NL2:  Delay{Time: 6 * tick},
		CR1:  Delay{Time: 5 * tick},
		CR2:  Delay{Time: 10 * tick},
		TAB1: Delay{ByColumn: tabTime},
		VT1:  Delay{Time: 127 * tick},
		FF1:  Delay{Time: 127 * tick},
	}
}

// lookup returns the delay for the value of one delay field.
func (t *Delays) lookup(value termios.OutputFlag) Delay {
	switch value {
	case termios.NL1:
		return t.NL1
	case termios.NL2:
		return t.NL2
	case termios.NL3:
		return t.NL3
	case termios.CR1:
		return t.CR1
	case termios.CR2:
		return t.CR2
	case termios.CR3:
		return t.CR3
	case termios.TAB1:
		return t.TAB1
	case termios.TAB2:
		return t.TAB2
	case termios.BS1:
		return t.BS1
	case termios.VT1:
		return t.VT1
	case termios.FF1:
		return t.FF1
	}
	return Delay{}
}

// delay follows the byte just queued with the pause that field selects. It
// runs before that byte moves the column.
func (d *Discipline) delay(modes, field termios.OutputFlag) {
	if modes&field == 0 {
		return
	}
	delay := d.dialect.Delays.lookup(modes & field)
	if modes&termios.OFILL == 0 {
		if delay.ByColumn != nil {
			delay.Time = delay.ByColumn(d.column)
		}
		d.out.pause(delay.Time)
		return
	}
	fill := byte(0)
	if modes&termios.OFDEL != 0 {
		fill = del
	}
	for range delay.Fill {
		d.out.Push(fill)
	}
}
