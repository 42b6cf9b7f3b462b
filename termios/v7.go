package termios

// v7Flags derives V7's modes from t.
func (t *Termios) v7Flags() SgttyFlag {
	f := t.plainSgttyFlags(t.Lflag&(ICANON|ISIG) == 0) |
		when(t.Oflag&NL1 != 0, SG_NL1) | when(t.Oflag&NL2 != 0, SG_NL2) |
		when(t.Oflag&CR1 != 0, SG_CR1) | when(t.Oflag&CR2 != 0, SG_CR2)
	if t.Cflag&PARENB != 0 {
		odd, checked := t.Cflag&PARODD != 0, t.Iflag&INPCK != 0
		f |= when(!odd, SG_EVENP) | when(odd == checked, SG_ODDP)
	}
	return f
}

// setV7Flags replaces the flags that V7's modes stand for, and keeps the rest.
func (t *Termios) setV7Flags(f SgttyFlag) {
	t.Iflag &^= IXOFF | IUCLC | ICRNL | IXON | IXANY | ISTRIP | INPCK
	t.Oflag &^= OPOST | OLCUC | ONLCR | NLDLY | CRDLY | TABDLY | FFDLY | BSDLY
	t.Cflag &^= CSIZE | PARENB | PARODD
	t.Lflag &^= ISIG | ICANON | XCASE | ECHO | latentModes

	t.addPlainSgttyFlags(f)
	t.Oflag |= when(f&SG_NL1 != 0, NL1) | when(f&SG_NL2 != 0, NL2) |
		when(f&SG_CR1 != 0, CR1) | when(f&SG_CR2 != 0, CR2)
	if f&SG_RAW != 0 {
		t.Cflag |= CS8
		t.Lflag |= latentParity(f)
		return
	}
	even, odd := f&SG_EVENP != 0, f&SG_ODDP != 0
	t.Iflag |= IXON | IXANY | ISTRIP | when(even != odd, INPCK)
	t.Oflag |= OPOST
	t.Cflag |= CS7 | PARENB | when(!even, PARODD)
	t.Lflag |= ISIG
}

// setV7Speeds translates V7's rule that it is the input speed that hangs up.
func (t *Termios) setV7Speeds(in, out Speed) {
	switch {
	case in == 0:
		t.Ispeed, t.Ospeed = out, 0 // Ispeed is idle, so out can wait there
	case out != 0:
		t.setSpeeds(in, out)
	case t.Ospeed != 0: // nothing can be sent at 0, so that change is ignored
		t.setSpeeds(in, t.Ospeed)
	default:
		t.setSpeeds(in, in)
	}
	t.Cflag = t.Cflag&^CSTOPB | when(t.Ospeed == 110, CSTOPB)
}
