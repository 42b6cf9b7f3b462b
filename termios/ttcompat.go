package termios

// compatModes is the settings as illumos's ttcompat module sees them.
type compatModes struct {
	flags SgttyFlag
	local LocalMode

	// The old modes cannot turn these off, so they stay off if termios did.
	noISIG, noOPOST bool
}

// localTwins pairs the local modes with the flags that they simply mirror.
var localTwins = [...]struct {
	mode LocalMode
	flag LocalFlag
}{
	{LPRTERA, ECHOPRT}, {LCRTERA, ECHOE}, {LTOSTOP, TOSTOP}, {LFLUSHO, FLUSHO},
	{LCRTKIL, ECHOKE}, {LCTLECH, ECHOCTL}, {LPENDIN, PENDIN}, {LNOFLSH, NOFLSH},
}

func (t *Termios) compatModes() compatModes {
	opost := t.Oflag&OPOST != 0
	raw := t.Lflag&(ICANON|ISIG) == 0 && !opost
	m := compatModes{flags: t.plainSgttyFlags(raw)}

	m.flags |= when(t.Oflag&NL1 != 0, SG_NL2)
	switch cr := t.Oflag & CRDLY; {
	case m.flags&SG_CRMOD != 0:
		m.flags |= when(cr == CR2, SG_CR1) | when(cr == CR3, SG_CR2)
	case cr == CR1 && t.Oflag&(ONLRET|NL1) == ONLRET:
		m.flags |= SG_NL1
	}
	switch {
	case t.Cflag&PARENB == 0:
	case t.Cflag&PARODD != 0:
		m.flags |= SG_ODDP
	default:
		m.flags |= SG_EVENP | when(t.Iflag&INPCK == 0, SG_ODDP)
	}

	for _, twin := range localTwins {
		m.local |= when(t.Lflag&twin.flag != 0, twin.mode)
	}
	m.local |= when(t.Cflag&CLOCAL != 0, LNOHANG) | when(t.Iflag&IXANY == 0, LDECCTQ)
	latentPass8 := when(t.Lflag&latentNoPASS8 == 0, LPASS8)
	eightBits := t.Cflag&CSIZE == CS8 && t.Iflag&ISTRIP == 0
	switch {
	case raw:
		m.local |= latentPass8 | when(t.Lflag&latentLITOUT != 0, LLITOUT) | when(t.Lflag&latentCTLECH != 0, LCTLECH)
	case eightBits && !opost:
		m.local |= latentPass8 | LLITOUT
	case eightBits:
		m.local |= LPASS8
	default:
		m.noOPOST = !opost
	}
	m.noISIG = !raw && t.Lflag&ISIG == 0
	return m
}

// setCompatModes rebuilds the flags from m and from t's speeds and characters.
func (t *Termios) setCompatModes(m compatModes) {
	t.Iflag &= IUTF8 // not illumos's to clear
	t.Oflag &= ONLRET | ONOCR
	t.Cflag = t.Cflag&(HUPCL|LOBLK|CMSPAR|CRTSCTS|CRTSXOFF) | CREAD | when(t.inputSpeed() == 110, CSTOPB)
	t.Lflag = ECHOK
	t.Cc[VEOL2], t.Cc[VSTATUS] = Disabled, Disabled

	f := m.flags
	t.addPlainSgttyFlags(f)
	t.Oflag |= when(f&SG_NL3 == SG_NL2, NL1)
	if f&SG_CRMOD != 0 {
		t.Oflag |= when(f&SG_CR3 == SG_CR1, CR2) | when(f&SG_CR3 == SG_CR2, CR3)
	} else {
		t.Oflag |= when(f&SG_NL3 == SG_NL1, ONLRET|CR1)
	}
	for _, twin := range localTwins {
		t.Lflag |= when(m.local&twin.mode != 0, twin.flag)
	}
	t.Cflag |= when(m.local&LNOHANG != 0, CLOCAL)
	t.Iflag |= when(m.local&LDECCTQ == 0, IXANY)

	litout, pass8 := m.local&LLITOUT != 0, m.local&LPASS8 != 0
	if f&SG_RAW != 0 {
		t.Iflag &^= ICRNL | IUCLC
		t.Cflag |= CS8
		t.Lflag &^= XCASE | ECHOCTL
		t.Lflag |= latentParity(f) | when(litout, latentLITOUT) | when(!pass8, latentNoPASS8) |
			when(m.local&LCTLECH != 0, latentCTLECH)
		return
	}
	t.Iflag |= BRKINT | IGNPAR | IMAXBEL | when(t.Cc[VSTART] > 0 && t.Cc[VSTOP] > 0, IXON)
	t.Oflag |= when(!litout && !m.noOPOST, OPOST)
	t.Lflag |= IEXTEN | when(!m.noISIG, ISIG)
	if litout || pass8 {
		t.Cflag |= CS8
		t.Lflag |= latentParity(f) | when(!pass8, latentNoPASS8)
		return
	}
	even, odd := f&SG_EVENP != 0, f&SG_ODDP != 0
	t.Iflag |= ISTRIP | when(even != odd, INPCK)
	if even || odd {
		t.Cflag |= CS7 | PARENB | when(!even, PARODD)
	} else {
		t.Cflag |= CS8
	}
}
