package termios

// Termio is System V's older and smaller view of the settings. It has the
// flags that the system keeps in the low 16 bits of each word, one speed, and
// eight characters. Setting it keeps everything else.
type Termio struct {
	Iflag InputFlag
	Oflag OutputFlag
	Cflag ControlFlag
	Lflag LocalFlag
	Speed Speed // of output
	Line  uint8

	// Cc is in the system's own order, with its own value for a disabled
	// character: 0377 on HP-UX, otherwise 0. Slots 0 to 3 are INTR, QUIT, ERASE
	// and KILL. On HP-UX and illumos, 4 and 5 are EOF and EOL under ICANON and
	// otherwise MIN and TIME; 6 is EOL2. On Linux, 4 to 6 are EOF, TIME and MIN.
	// Slot 7 is SWTCH.
	Cc [8]byte
}

// termioBits returns the flags of word w that fit in a termio.
func (f *posixFormat) termioBits(w flagWord) uint32 { return f.flags[w].fromNative(0xffff) }

// Termio returns t as TCGETA shows it.
func (a *ABI) Termio(t Termios) (Termio, error) {
	if err := a.require(TCGETA); err != nil {
		return Termio{}, err
	}
	f := a.posix
	tio := Termio{
		Iflag: t.Iflag & InputFlag(f.termioBits(iflag)),
		Oflag: t.Oflag & OutputFlag(f.termioBits(oflag)),
		Cflag: t.Cflag & ControlFlag(f.termioBits(cflag)),
		Lflag: t.Lflag & LocalFlag(f.termioBits(lflag)),
		Speed: t.Ospeed,
	}
	if f.termioHasLine {
		tio.Line = t.Line
	}
	f.chars(&t, tio.Cc[:])
	return tio, nil
}

// SetTermio changes t as TCSETA does. On HP-UX 9 that also turns on IEXTEN.
func (a *ABI) SetTermio(t *Termios, tio Termio) error {
	if err := a.require(TCSETA); err != nil {
		return err
	}
	f := a.posix
	given := Termios{Iflag: tio.Iflag, Oflag: tio.Oflag, Cflag: tio.Cflag, Lflag: tio.Lflag}
	for _, w := range wireOrder {
		*t.word(w) = *t.word(w)&^f.termioBits(w) | *given.word(w)&f.termioBits(w)
	}
	t.Ospeed = tio.Speed
	f.finishTermio(t, tio.Line, tio.Cc[:])
	return nil
}

// finishTermio sets the part of a termio that follows the flags.
func (f *posixFormat) finishTermio(t *Termios, line uint8, cc []byte) {
	if f.termioHasLine {
		t.Line = line
	}
	if f.termioSetsIEXTEN {
		t.Lflag |= IEXTEN
	}
	f.setChars(t, cc)
}
