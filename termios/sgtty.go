package termios

import (
	"fmt"
	"syscall"
)

// Sgttyb is V7's view of the settings, which illumos also offers.
type Sgttyb struct {
	Ispeed, Ospeed Speed // on V7 an Ispeed of 0 hangs up; on illumos an Ospeed of 0
	Erase, Kill    Char
	Flags          SgttyFlag
}

// SgttyFlag is a set of V7's modes (sg_flags).
type SgttyFlag uint16

// V7's modes. They have a prefix because termios reuses several of the names.
const (
	SG_TANDEM SgttyFlag = 0o1   // send STOP and START as input fills and drains
	SG_CBREAK SgttyFlag = 0o2   // no line editing
	SG_LCASE  SgttyFlag = 0o4   // the terminal has capitals only
	SG_ECHO   SgttyFlag = 0o10  // echo input
	SG_CRMOD  SgttyFlag = 0o20  // read CR as NL, and write NL as CR NL
	SG_RAW    SgttyFlag = 0o40  // eight bits and no processing; overrides SG_CBREAK
	SG_ODDP   SgttyFlag = 0o100 // accept odd parity
	SG_EVENP  SgttyFlag = 0o200 // accept even parity
)

// V7's output delays. The last value of each field is also its mask.
const (
	SG_NL1   SgttyFlag = 0o400
	SG_NL2   SgttyFlag = 0o1000
	SG_NL3   SgttyFlag = 0o1400
	SG_TAB1  SgttyFlag = 0o2000
	SG_TAB2  SgttyFlag = 0o4000
	SG_XTABS SgttyFlag = 0o6000 // no delay: tabs become spaces
	SG_CR1   SgttyFlag = 0o10000
	SG_CR2   SgttyFlag = 0o20000
	SG_CR3   SgttyFlag = 0o30000
	SG_FF1   SgttyFlag = 0o40000
	SG_BS1   SgttyFlag = 0o100000
)

// Tchars is V7's set of special characters beyond erase and kill. Brk is EOL.
type Tchars struct{ Intr, Quit, Start, Stop, EOF, Brk Char }

// Ltchars is the set of special characters that BSD added. HP-UX has Susp and
// Dsusp; the rest must be [Disabled] there.
type Ltchars struct{ Susp, Dsusp, Reprint, Discard, Werase, Lnext Char }

// LocalMode is the set of flags that BSD added to V7's, with the bit values of illumos. It
// is not [LocalFlag], which today's programs use. HP-UX has only LTOSTOP.
type LocalMode uint32

// The local modes, each with the settings of a [Termios] that it stands for.
const (
	LPRTERA LocalMode = 0o2      // ECHOPRT
	LCRTERA LocalMode = 0o4      // ECHOE
	LLITOUT LocalMode = 0o40     // CS8 without OPOST or ISTRIP
	LTOSTOP LocalMode = 0o100    // TOSTOP
	LFLUSHO LocalMode = 0o200    // FLUSHO
	LNOHANG LocalMode = 0o400    // CLOCAL
	LCRTKIL LocalMode = 0o2000   // ECHOKE
	LPASS8  LocalMode = 0o4000   // CS8 without ISTRIP
	LCTLECH LocalMode = 0o10000  // ECHOCTL
	LPENDIN LocalMode = 0o20000  // PENDIN
	LDECCTQ LocalMode = 0o40000  // no IXANY
	LNOFLSH LocalMode = 0o100000 // NOFLSH
)

// RAW, LLITOUT and LPASS8 override other old modes, which must still read back
// and return to force afterwards. They wait in bits of Lflag that no system
// uses. Saved settings contain these bits, so their values are fixed.
const (
	latentCBREAK LocalFlag = 1 << (24 + iota)
	latentODDP
	latentEVENP
	latentLITOUT
	latentNoPASS8
	latentCTLECH

	latentModes = latentCBREAK | latentODDP | latentEVENP | latentLITOUT | latentNoPASS8 | latentCTLECH
)

// when returns flags if cond holds, and otherwise none.
func when[F ~uint16 | ~uint32](cond bool, flags F) F {
	if cond {
		return flags
	}
	return 0
}

// latentParity returns the bits that remember parity modes not in force.
func latentParity(f SgttyFlag) LocalFlag {
	return when(f&SG_ODDP != 0, latentODDP) | when(f&SG_EVENP != 0, latentEVENP)
}

// plainSgttyFlags returns the modes that V7 and illumos derive alike.
func (t *Termios) plainSgttyFlags(raw bool) SgttyFlag {
	f := when(t.Iflag&IXOFF != 0, SG_TANDEM) |
		when(t.Iflag&IUCLC != 0 || t.Oflag&OLCUC != 0, SG_LCASE) |
		when(t.Lflag&ECHO != 0, SG_ECHO) |
		when(t.Iflag&ICRNL != 0 || t.Oflag&ONLCR != 0, SG_CRMOD) |
		when(t.Oflag&TAB1 != 0, SG_TAB1) | when(t.Oflag&TAB2 != 0, SG_TAB2) |
		when(t.Oflag&FF1 != 0, SG_FF1) | when(t.Oflag&BS1 != 0, SG_BS1)
	if raw {
		f |= SG_RAW | when(t.Lflag&latentCBREAK != 0, SG_CBREAK)
	} else {
		f |= when(t.Lflag&ICANON == 0, SG_CBREAK)
	}
	if t.Cflag&PARENB == 0 {
		f |= when(t.Lflag&latentODDP != 0, SG_ODDP) | when(t.Lflag&latentEVENP != 0, SG_EVENP)
	}
	return f
}

// addPlainSgttyFlags turns on what V7 and illumos both make of f.
func (t *Termios) addPlainSgttyFlags(f SgttyFlag) {
	lcase, crmod := f&SG_LCASE != 0, f&SG_CRMOD != 0
	t.Iflag |= when(f&SG_TANDEM != 0, IXOFF) | when(lcase, IUCLC) | when(crmod, ICRNL)
	t.Oflag |= when(lcase, OLCUC) | when(crmod, ONLCR) |
		when(f&SG_TAB1 != 0, TAB1) | when(f&SG_TAB2 != 0, TAB2) |
		when(f&SG_FF1 != 0, FF1) | when(f&SG_BS1 != 0, BS1)
	t.Lflag |= when(lcase, XCASE) | when(f&SG_ECHO != 0, ECHO)
	switch f & (SG_RAW | SG_CBREAK) {
	case 0:
		t.Lflag |= ICANON
		return
	case SG_RAW | SG_CBREAK:
		t.Lflag |= latentCBREAK
	}
	t.Min, t.Time = 1, 0
}

// Sgttyb returns t as TIOCGETP shows it.
func (a *ABI) Sgttyb(t Termios) (Sgttyb, error) {
	if err := a.require(TIOCGETP); err != nil {
		return Sgttyb{}, err
	}
	sg := Sgttyb{Ispeed: t.inputSpeed(), Ospeed: t.Ospeed, Erase: t.Cc[VERASE], Kill: t.Cc[VKILL]}
	if a.old == ttcompat {
		sg.Flags = t.compatModes().flags
		return sg, nil
	}
	sg.Flags = t.v7Flags()
	if t.Ospeed == 0 {
		sg.Ispeed, sg.Ospeed = 0, t.Ispeed
	}
	return sg, nil
}

// SetSgttyb changes t as TIOCSETN does. On illumos this, like SetTchars,
// SetLtchars and SetLocalMode, rebuilds all the flags from the old modes.
func (a *ABI) SetSgttyb(t *Termios, sg Sgttyb) error {
	if err := a.require(TIOCSETN); err != nil {
		return err
	}
	t.Cc[VERASE], t.Cc[VKILL] = sg.Erase, sg.Kill
	if a.old == ttcompat {
		m := t.compatModes()
		m.flags = sg.Flags
		t.setSpeeds(sg.Ispeed, sg.Ospeed)
		t.setCompatModes(m)
		return nil
	}
	t.setV7Speeds(sg.Ispeed, sg.Ospeed)
	t.setV7Flags(sg.Flags)
	return nil
}

// Tchars returns t as TIOCGETC shows it.
func (a *ABI) Tchars(t Termios) (Tchars, error) {
	if err := a.require(TIOCGETC); err != nil {
		return Tchars{}, err
	}
	c := &t.Cc
	return Tchars{c[VINTR], c[VQUIT], c[VSTART], c[VSTOP], c[VEOF], c[VEOL]}, nil
}

// SetTchars changes t as TIOCSETC does.
func (a *ABI) SetTchars(t *Termios, tc Tchars) error {
	if err := a.require(TIOCSETC); err != nil {
		return err
	}
	c := &t.Cc
	c[VINTR], c[VQUIT], c[VSTART], c[VSTOP], c[VEOF], c[VEOL] = tc.Intr, tc.Quit, tc.Start, tc.Stop, tc.EOF, tc.Brk
	if a.old == ttcompat {
		t.setCompatModes(t.compatModes())
	}
	return nil
}

// Ltchars returns t as TIOCGLTC shows it.
func (a *ABI) Ltchars(t Termios) (Ltchars, error) {
	if err := a.require(TIOCGLTC); err != nil {
		return Ltchars{}, err
	}
	c := &t.Cc
	if a.old == hpuxJobControl {
		return hpuxLtchars(c[VSUSP], c[VDSUSP]), nil
	}
	return Ltchars{c[VSUSP], c[VDSUSP], c[VREPRINT], c[VDISCARD], c[VWERASE], c[VLNEXT]}, nil
}

func hpuxLtchars(susp, dsusp Char) Ltchars {
	return Ltchars{susp, dsusp, Disabled, Disabled, Disabled, Disabled}
}

// SetLtchars changes t as TIOCSLTC does.
func (a *ABI) SetLtchars(t *Termios, lt Ltchars) error {
	if err := a.require(TIOCSLTC); err != nil {
		return err
	}
	c := &t.Cc
	if a.old == hpuxJobControl {
		if lt != hpuxLtchars(lt.Susp, lt.Dsusp) {
			return fmt.Errorf("%v reserves the last four ltchars, which must be disabled: %w", a, syscall.EINVAL)
		}
		c[VSUSP], c[VDSUSP] = lt.Susp, lt.Dsusp
		return nil
	}
	c[VSUSP], c[VDSUSP], c[VREPRINT], c[VDISCARD], c[VWERASE], c[VLNEXT] = lt.Susp, lt.Dsusp, lt.Reprint, lt.Discard, lt.Werase, lt.Lnext
	t.setCompatModes(t.compatModes())
	return nil
}

// LocalMode returns t as TIOCLGET shows it.
func (a *ABI) LocalMode(t Termios) (LocalMode, error) {
	if err := a.require(TIOCLGET); err != nil {
		return 0, err
	}
	if a.old == hpuxJobControl {
		return when(t.Lflag&TOSTOP != 0, LTOSTOP), nil
	}
	return t.compatModes().local, nil
}

// SetLocalMode changes t as TIOCLSET does. Bits that the system lacks are
// ignored.
func (a *ABI) SetLocalMode(t *Termios, mode LocalMode) error {
	if err := a.require(TIOCLSET); err != nil {
		return err
	}
	if a.old == hpuxJobControl {
		t.Lflag = t.Lflag&^TOSTOP | when(mode&LTOSTOP != 0, TOSTOP)
		return nil
	}
	m := t.compatModes()
	m.local = mode
	t.setCompatModes(m)
	return nil
}
