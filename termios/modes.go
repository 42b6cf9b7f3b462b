package termios

// flagWord names one of the four flag words, in the order stty -a prints them.
type flagWord uint8

const (
	cflag flagWord = iota
	iflag
	oflag
	lflag
)

func (t *Termios) word(w flagWord) *uint32 {
	switch w {
	case cflag:
		return (*uint32)(&t.Cflag)
	case iflag:
		return (*uint32)(&t.Iflag)
	case oflag:
		return (*uint32)(&t.Oflag)
	default:
		return (*uint32)(&t.Lflag)
	}
}

// A mode is a flag, or one value of a field such as CSIZE.
type mode struct {
	name string
	word flagWord
	bits uint32
	mask uint32 // the field; 0 for a flag, which alone can be negated
	rare bool   // Linux's stty lacks it, so it is printed only when set
}

func (m mode) in(t *Termios) bool { return *t.word(m.word)&(m.mask|m.bits) == m.bits }

func (m mode) set(t *Termios, on bool) {
	w := t.word(m.word)
	*w &^= m.mask | m.bits
	if on {
		*w |= m.bits
	}
}

func control(name string, f ControlFlag) mode { return mode{name: name, word: cflag, bits: uint32(f)} }
func input(name string, f InputFlag) mode     { return mode{name: name, word: iflag, bits: uint32(f)} }
func output(name string, f OutputFlag) mode   { return mode{name: name, word: oflag, bits: uint32(f)} }
func local(name string, f LocalFlag) mode     { return mode{name: name, word: lflag, bits: uint32(f)} }

func charSize(name string, f ControlFlag) mode {
	return mode{name: name, word: cflag, bits: uint32(f), mask: uint32(CSIZE)}
}

func delay(name string, f, mask OutputFlag) mode {
	return mode{name: name, word: oflag, bits: uint32(f), mask: uint32(mask)}
}

func rare(m mode) mode {
	m.rare = true
	return m
}

// modes is in the order of stty -a.
var modes = []mode{
	control("parenb", PARENB), control("parodd", PARODD), control("cmspar", CMSPAR),
	charSize("cs5", CS5), charSize("cs6", CS6), charSize("cs7", CS7), charSize("cs8", CS8),
	control("hupcl", HUPCL), control("cstopb", CSTOPB), control("cread", CREAD),
	control("clocal", CLOCAL), control("crtscts", CRTSCTS),
	rare(control("crtsxoff", CRTSXOFF)), rare(control("loblk", LOBLK)),

	input("ignbrk", IGNBRK), input("brkint", BRKINT), input("ignpar", IGNPAR),
	input("parmrk", PARMRK), input("inpck", INPCK), input("istrip", ISTRIP),
	input("inlcr", INLCR), input("igncr", IGNCR), input("icrnl", ICRNL),
	input("ixon", IXON), input("ixoff", IXOFF), input("iuclc", IUCLC),
	input("ixany", IXANY), input("imaxbel", IMAXBEL), input("iutf8", IUTF8),

	output("opost", OPOST), output("olcuc", OLCUC), output("ocrnl", OCRNL),
	output("onlcr", ONLCR), output("onocr", ONOCR), output("onlret", ONLRET),
	output("ofill", OFILL), output("ofdel", OFDEL), rare(output("onoeot", ONOEOT)),
	delay("nl0", NL0, NLDLY), delay("nl1", NL1, NLDLY), delay("nl2", NL2, NLDLY), delay("nl3", NL3, NLDLY),
	delay("cr0", CR0, CRDLY), delay("cr1", CR1, CRDLY), delay("cr2", CR2, CRDLY), delay("cr3", CR3, CRDLY),
	delay("tab0", TAB0, TABDLY), delay("tab1", TAB1, TABDLY), delay("tab2", TAB2, TABDLY), delay("tab3", TAB3, TABDLY),
	delay("bs0", BS0, BSDLY), delay("bs1", BS1, BSDLY),
	delay("vt0", VT0, VTDLY), delay("vt1", VT1, VTDLY),
	delay("ff0", FF0, FFDLY), delay("ff1", FF1, FFDLY),

	local("isig", ISIG), local("icanon", ICANON), local("iexten", IEXTEN),
	local("echo", ECHO), local("echoe", ECHOE), local("echok", ECHOK),
	local("echonl", ECHONL), local("noflsh", NOFLSH), local("xcase", XCASE),
	local("tostop", TOSTOP), local("echoprt", ECHOPRT), local("echoctl", ECHOCTL),
	local("echoke", ECHOKE), local("flusho", FLUSHO), local("extproc", EXTPROC),
	rare(local("pendin", PENDIN)), rare(local("altwerase", ALTWERASE)), rare(local("nokerninfo", NOKERNINFO)),
}

func findMode(name string) (mode, bool) {
	for _, m := range modes {
		if m.name == name {
			return m, true
		}
	}
	return mode{}, false
}

// A special is a special character under its stty name.
type special struct {
	name  string
	index CharIndex
	rare  bool // Linux lacks it
}

// specials is in the order of stty -a, which [Termios.Saved] has frozen.
var specials = [NumChars]special{
	{"intr", VINTR, false}, {"quit", VQUIT, false}, {"erase", VERASE, false},
	{"kill", VKILL, false}, {"eof", VEOF, false}, {"eol", VEOL, false},
	{"eol2", VEOL2, false}, {"swtch", VSWTCH, false}, {"start", VSTART, false},
	{"stop", VSTOP, false}, {"susp", VSUSP, false}, {"rprnt", VREPRINT, false},
	{"werase", VWERASE, false}, {"lnext", VLNEXT, false}, {"discard", VDISCARD, false},
	{"dsusp", VDSUSP, true}, {"status", VSTATUS, true}, {"erase2", VERASE2, true},
}

func findSpecial(name string) (CharIndex, bool) {
	for _, s := range specials {
		if s.name == name {
			return s.index, true
		}
	}
	return 0, false
}

// enabled reports whether c is a byte. No input can match any other value.
func (c Char) enabled() bool { return 0 <= c && c <= 0xff }

// native returns c as stored by a system whose disabling value is off.
func (c Char) native(off byte) byte {
	if !c.enabled() {
		return off
	}
	return byte(c)
}

// setNative undoes native. A character that already looks like b stays, so
// that getting and setting a structure never disables one whose value is off.
func (c *Char) setNative(b, off byte) {
	switch {
	case c.native(off) == b:
	case b == off:
		*c = Disabled
	default:
		*c = Char(b)
	}
}
