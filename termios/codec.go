package termios

import (
	"fmt"
	"syscall"
)

// oldOff is the disabling value in sgttyb, tchars and ltchars.
const oldOff = 0o377

const hpuxLTOSTOP = 0o1

// Encode answers a request that gets settings, such as TCGETS: it writes t to
// the start of arg in the system's layout. A short arg is EFAULT.
func (a *ABI) Encode(r Request, t Termios, arg []byte) error {
	arg, err := a.argument(r, arg, true)
	if err != nil {
		return err
	}
	clear(arg)
	switch requests[r].layout {
	case termiosLayout:
		if a.posix.long {
			a.encodeLongTermios(&t, arg)
		} else {
			a.encodeTermios(&t, arg)
		}
	case termios2Layout:
		a.encodeTermios(&t, arg)
		a.order.PutUint32(arg[termiosSize:], uint32(t.inputSpeed()))
		a.order.PutUint32(arg[termiosSize+4:], uint32(t.Ospeed))
	case termioLayout:
		a.encodeTermio(&t, arg)
	case sgttybLayout:
		var sg Sgttyb
		sg, err = a.Sgttyb(t)
		arg[0], arg[1] = byte(a.oldSpeeds().code(sg.Ispeed)), byte(a.oldSpeeds().code(sg.Ospeed))
		encodeOldChars(arg[2:], sg.Erase, sg.Kill)
		a.putInt(arg[4:], uint32(sg.Flags))
	case tcharsLayout:
		var c Tchars
		c, err = a.Tchars(t)
		encodeOldChars(arg, c.Intr, c.Quit, c.Start, c.Stop, c.EOF, c.Brk)
	case ltcharsLayout:
		var c Ltchars
		c, err = a.Ltchars(t)
		encodeOldChars(arg, c.Susp, c.Dsusp, c.Reprint, c.Discard, c.Werase, c.Lnext)
	case localModeLayout:
		var mode LocalMode
		mode, err = a.LocalMode(t)
		if a.old == hpuxJobControl && mode != 0 {
			mode = hpuxLTOSTOP
		}
		a.putInt(arg, uint32(mode))
	case disciplineLayout: // always 0
	}
	return err
}

// Apply changes t as the request r would, where r is one that sets settings, such as
// TCSETS. arg begins with its structure, in the system's layout. Settings that the
// structure cannot hold are kept. A short arg fails with EFAULT, and on an error t is
// unchanged.
func (a *ABI) Apply(r Request, t *Termios, arg []byte) error {
	arg, err := a.argument(r, arg, false)
	if err != nil {
		return err
	}
	switch requests[r].layout {
	case termiosLayout:
		if a.posix.long {
			return a.applyLongTermios(t, arg)
		}
		a.applyTermios(t, arg)
	case termios2Layout:
		words := a.applyTermios(t, arg)
		t.setLinuxSpeeds(words[cflag], Speed(a.order.Uint32(arg[termiosSize:])), Speed(a.order.Uint32(arg[termiosSize+4:])))
	case termioLayout:
		a.applyTermio(t, arg)
	case sgttybLayout:
		return a.applySgttyb(t, arg)
	case tcharsLayout:
		c, err := a.Tchars(*t)
		if err != nil {
			return err
		}
		a.decodeOldChars(arg, &c.Intr, &c.Quit, &c.Start, &c.Stop, &c.EOF, &c.Brk)
		return a.SetTchars(t, c)
	case ltcharsLayout:
		c, err := a.Ltchars(*t)
		if err != nil {
			return err
		}
		a.decodeOldChars(arg, &c.Susp, &c.Dsusp, &c.Reprint, &c.Discard, &c.Werase, &c.Lnext)
		return a.SetLtchars(t, c)
	case localModeLayout:
		return a.applyLocalMode(r, t, arg)
	case disciplineLayout:
		return a.CheckDiscipline(int(int32(a.int(arg))))
	case hupclLayout:
		t.Cflag |= HUPCL
	}
	return nil
}

// argument checks that r gets or sets settings, and cuts arg to its size.
func (a *ABI) argument(r Request, arg []byte, get bool) ([]byte, error) {
	if err := a.require(r); err != nil {
		return nil, err
	}
	info := a.infos[r]
	switch {
	case get && (!info.Settings || info.Arg != ArgOut):
		return nil, fmt.Errorf("%v does not get settings: %w", r, syscall.EINVAL)
	case !get && (!info.Settings || info.Arg == ArgOut):
		return nil, fmt.Errorf("%v does not set settings: %w", r, syscall.EINVAL)
	case len(arg) < info.Size:
		return nil, fmt.Errorf("%v needs %d bytes, not %d: %w", r, info.Size, len(arg), syscall.EFAULT)
	}
	return arg[:info.Size], nil
}

func (a *ABI) int(b []byte) uint32 {
	if a.intSize == 2 {
		return uint32(a.order.Uint16(b))
	}
	return a.order.Uint32(b)
}

func (a *ABI) putInt(b []byte, n uint32) {
	if a.intSize == 2 {
		a.order.PutUint16(b, uint16(n))
	} else {
		a.order.PutUint32(b, n)
	}
}

func (a *ABI) encodeTermios(t *Termios, arg []byte) {
	f := a.posix
	words := f.words(t)
	for i, w := range wireOrder {
		a.order.PutUint32(arg[4*i:], words[w])
	}
	if f.hasLine {
		arg[f.ccAt-1] = t.Line
	}
	f.chars(t, arg[f.ccAt:f.ccAt+f.nccs])
}

func (a *ABI) applyTermios(t *Termios, arg []byte) flagWords {
	f := a.posix
	var words flagWords
	for i, w := range wireOrder {
		words[w] = a.order.Uint32(arg[4*i:])
	}
	f.setWords(t, words)
	if f.hasLine {
		t.Line = arg[f.ccAt-1]
	}
	f.setChars(t, arg[f.ccAt:f.ccAt+f.nccs])
	return words
}

// Where a termio keeps c_line and c_cc.
const (
	termioLine  = 8
	termioCc    = 9
	termioCcEnd = termioCc + len(Termio{}.Cc)
)

func (a *ABI) encodeTermio(t *Termios, arg []byte) {
	f := a.posix
	words := f.words(t)
	for i, w := range wireOrder {
		a.order.PutUint16(arg[2*i:], uint16(words[w]))
	}
	if f.termioHasLine {
		arg[termioLine] = t.Line
	}
	f.chars(t, arg[termioCc:termioCcEnd])
}

func (a *ABI) applyTermio(t *Termios, arg []byte) {
	f := a.posix
	words := f.words(t)
	for i, w := range wireOrder {
		words[w] = words[w]&^0xffff | uint32(a.order.Uint16(arg[2*i:]))
	}
	f.setWords(t, words)
	f.finishTermio(t, arg[termioLine], arg[termioCc:termioCcEnd])
}

func (a *ABI) oldSpeeds() speedTable {
	if a.old == ttcompat {
		return illumosSpeeds
	}
	return v7Speeds
}

func (a *ABI) applySgttyb(t *Termios, arg []byte) error {
	sg, err := a.Sgttyb(*t)
	if err != nil {
		return err
	}
	sg.Ispeed = a.oldSpeeds().speed(uint32(arg[0]), sg.Ispeed)
	sg.Ospeed = a.oldSpeeds().speed(uint32(arg[1]), sg.Ospeed)
	a.decodeOldChars(arg[2:], &sg.Erase, &sg.Kill)
	sg.Flags = SgttyFlag(a.int(arg[4:]))
	return a.SetSgttyb(t, sg)
}

func encodeOldChars(arg []byte, chars ...Char) {
	for i, c := range chars {
		arg[i] = c.native(oldOff)
	}
}

func (a *ABI) decodeOldChars(arg []byte, chars ...*Char) {
	for i, c := range chars {
		if arg[i] == 0 && a.old == ttcompat {
			*c = Disabled // NUL is what disables a character in illumos's termios
			continue
		}
		c.setNative(arg[i], oldOff)
	}
}

func (a *ABI) applyLocalMode(r Request, t *Termios, arg []byte) error {
	old, err := a.LocalMode(*t)
	if err != nil {
		return err
	}
	mode := LocalMode(a.int(arg))
	if a.old == hpuxJobControl {
		mode = when(mode&hpuxLTOSTOP != 0, LTOSTOP)
	}
	switch r {
	case TIOCLBIS:
		mode = old | mode
	case TIOCLBIC:
		mode = old &^ mode
	}
	return a.SetLocalMode(t, mode)
}
