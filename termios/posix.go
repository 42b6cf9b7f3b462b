package termios

// termiosSize is the size of struct termios where its flag words have 32 bits.
const termiosSize = 36

// flagWords holds four flag words in a system's own values.
type flagWords [4]uint32 // indexed by flagWord

// wireOrder is the order of the flag words in termios and termio.
var wireOrder = [...]flagWord{iflag, oflag, cflag, lflag}

// A flagMap translates one flag word. Flags that it leaves out are invisible to
// the system, and survive whatever the system sets.
type flagMap struct {
	same  uint32 // bits with one value on both sides
	moved []movedFlag
	// field lists the values of a field that does not translate bit by bit. In each
	// direction, the first whose bits are all set applies.
	field []movedFlag
}

type movedFlag struct{ ours, native uint32 }

func moved[F InputFlag | OutputFlag | ControlFlag | LocalFlag](ours F, native uint32) movedFlag {
	return movedFlag{uint32(ours), native}
}

func (m flagMap) toNative(ours uint32) uint32 {
	native := ours & m.same
	for _, f := range m.moved {
		if ours&f.ours != 0 {
			native |= f.native
		}
	}
	for _, f := range m.field {
		if ours&f.ours == f.ours {
			return native | f.native
		}
	}
	return native
}

func (m flagMap) fromNative(native uint32) uint32 {
	ours := native & m.same
	for _, f := range m.moved {
		if native&f.native != 0 {
			ours |= f.ours
		}
	}
	for _, f := range m.field {
		if native&f.native == f.native {
			return ours | f.ours
		}
	}
	return ours
}

// set returns ours changed to what the system has made of it. A word that comes back
// as it went stays, even if the system cannot tell it from another.
func (m flagMap) set(ours, native uint32) uint32 {
	meant := m.fromNative(native)
	if meant == m.fromNative(m.toNative(ours)) {
		return ours
	}
	ours &^= m.fromNative(^uint32(0))
	for _, f := range m.field {
		ours &^= f.ours
	}
	return ours | meant
}

// A posixFormat is how a system lays out termios and termio.
type posixFormat struct {
	flags [4]flagMap // indexed by flagWord

	// speedBits and setSpeedBits convert the speeds to and from c_cflag, unless long is set.
	speedBits    func(t *Termios) uint32
	setSpeedBits func(t *Termios, cflag uint32)

	slots      slots
	off        byte // _POSIX_VDISABLE
	min, time  int  // their slots; a shorter array shares those of EOF and EOL
	ccAt, nccs int  // the place and length of c_cc in termios

	// long says that each flag word of termios has 64 bits, and so has each of two
	// speeds after c_cc, in bits per second.
	long bool

	hasLine          bool // termios has c_line, just before c_cc
	termioHasLine    bool // c_line in termio is stored
	termioSetsIEXTEN bool
}

// The slots that MIN and TIME share with EOF and EOL under System V.
const (
	sharedMin  = 4
	sharedTime = 5
)

func (f *posixFormat) words(t *Termios) flagWords {
	var words flagWords
	for _, w := range wireOrder {
		words[w] = f.flags[w].toNative(*t.word(w))
	}
	if !f.long {
		words[cflag] |= f.speedBits(t)
	}
	return words
}

func (f *posixFormat) setWords(t *Termios, words flagWords) {
	for _, w := range wireOrder {
		*t.word(w) = f.flags[w].set(*t.word(w), words[w])
	}
	if !f.long {
		f.setSpeedBits(t, words[cflag])
	}
}

// minTime returns the slots of MIN and TIME in an array of n characters.
func (f *posixFormat) minTime(n int) (minAt, timeAt int) {
	if f.min >= n {
		return sharedMin, sharedTime
	}
	return f.min, f.time
}

func (f *posixFormat) chars(t *Termios, cc []byte) {
	for i := range cc {
		cc[i] = f.off
	}
	f.slots.get(t, cc, f.off)
	if minAt, timeAt := f.minTime(len(cc)); minAt != sharedMin || t.Lflag&ICANON == 0 {
		cc[minAt], cc[timeAt] = t.Min, t.Time
	}
}

// setChars comes after the flags are set: ICANON says which pair the shared
// slots hold. The other pair is kept.
func (f *posixFormat) setChars(t *Termios, cc []byte) {
	eof, eol := t.Cc[VEOF], t.Cc[VEOL]
	f.slots.set(t, cc, f.off)
	minAt, timeAt := f.minTime(len(cc))
	if minAt == sharedMin {
		if t.Lflag&ICANON != 0 {
			return
		}
		t.Cc[VEOF], t.Cc[VEOL] = eof, eol
	}
	t.Min, t.Time = cc[minAt], cc[timeAt]
}

const linuxADDRB = 0x20000000 // only an RS-485 driver changes it

// Linux stores even the bits that have no name.
var linuxFormat = posixFormat{
	flags: [4]flagMap{
		iflag: {same: 0xffffffff},
		oflag: {same: 0xffffffff},
		cflag: {same: 0xffffffff &^ linuxSpeedBits &^ linuxADDRB},
		lflag: {same: 0xffffffff},
	},
	speedBits:    (*Termios).linuxSpeedBits,
	setSpeedBits: func(t *Termios, cflag uint32) { t.setLinuxSpeeds(cflag, t.inputSpeed(), t.Ospeed) },
	slots:        linuxSlots,
	min:          linuxVMIN, time: linuxVTIME,
	ccAt: 17, nccs: linuxNCCS,
	hasLine: true, termioHasLine: true,
}

// The flags that System V gave to all the later systems.
const (
	sysvInput  = uint32(IGNBRK | BRKINT | IGNPAR | PARMRK | INPCK | ISTRIP | INLCR | IGNCR | ICRNL | IUCLC | IXON | IXANY | IXOFF)
	sysvOutput = uint32(OPOST | OLCUC | ONLCR | OCRNL | ONOCR | ONLRET | OFILL | OFDEL | NL1 | CRDLY | TABDLY | BSDLY | VTDLY | FFDLY)
	sysvLocal  = uint32(ISIG | ICANON | XCASE | ECHO | ECHOE | ECHOK | ECHONL | NOFLSH)
)

// An HP-UX speed code is a field of five bits.
const (
	hpuxCBAUD   = 0o37
	hpuxIBSHIFT = 24
)

func hpuxSpeedBits(t *Termios) uint32 {
	return hpuxSpeeds.code(t.Ospeed) | hpuxSpeeds.code(t.Ispeed)<<hpuxIBSHIFT
}

// setHPUXSpeedBits lets a new output speed that comes alone set both directions: termio
// has only that field, and many programs know of no other.
func setHPUXSpeedBits(t *Termios, cflag uint32) {
	in := hpuxSpeeds.speed(cflag>>hpuxIBSHIFT&hpuxCBAUD, t.Ispeed)
	out := hpuxSpeeds.speed(cflag&hpuxCBAUD, t.Ospeed)
	if in == t.Ispeed && out != t.Ospeed {
		in = 0
	}
	t.Ispeed, t.Ospeed = in, out
}

var hpux9Format, hpux11Format = hpuxFormat(true), hpuxFormat(false)

func hpuxFormat(termioSetsIEXTEN bool) posixFormat {
	return posixFormat{
		flags: [4]flagMap{
			iflag: {same: sysvInput},
			oflag: {same: sysvOutput},
			cflag: {moved: []movedFlag{
				moved(CS6, 0o40), moved(CS7, 0o100), moved(CSTOPB, 0o200), moved(CREAD, 0o400),
				moved(PARENB, 0o1000), moved(PARODD, 0o2000), moved(HUPCL, 0o4000), moved(CLOCAL, 0o10000),
				moved(LOBLK, 0o20000),
			}},
			lflag: {same: sysvLocal, moved: []movedFlag{moved(TOSTOP, 0o10000000000), moved(IEXTEN, 0o20000000000)}},
		},
		speedBits:    hpuxSpeedBits,
		setSpeedBits: setHPUXSpeedBits,
		slots: slots{
			{VINTR, 0}, {VQUIT, 1}, {VERASE, 2}, {VKILL, 3}, {VEOF, 4}, {VEOL, 5}, {VEOL2, 6}, {VSWTCH, 7},
			{VSUSP, 13}, {VSTART, 14}, {VSTOP, 15},
		},
		off: 0o377,
		min: 11, time: 12,
		ccAt: 20, nccs: 16, // after a reserved word
		termioHasLine: true, termioSetsIEXTEN: termioSetsIEXTEN,
	}
}

// An illumos speed code is a field of four bits and an extension bit.
const (
	illumosCBAUD     = 0o17
	illumosIBSHIFT   = 16
	illumosCBAUDEXT  = 0o10000000
	illumosCIBAUDEXT = 0o20000000
)

func illumosSpeedField(s Speed, shift int, ext uint32) uint32 {
	code := illumosSpeeds.code(s)
	bits := code & illumosCBAUD << shift
	if code > illumosCBAUD {
		bits |= ext
	}
	return bits
}

func illumosSpeed(cflag uint32, shift int, ext uint32, old Speed) Speed {
	code := cflag >> shift & illumosCBAUD
	if cflag&ext != 0 {
		code += illumosCBAUD + 1
	}
	return illumosSpeeds.speed(code, old)
}

var illumosFormat = posixFormat{
	flags: [4]flagMap{
		iflag: {same: sysvInput | uint32(IMAXBEL)},
		oflag: {same: sysvOutput},
		cflag: {
			same:  uint32(CSIZE | CSTOPB | CREAD | PARENB | PARODD | HUPCL | CLOCAL | CRTSCTS),
			moved: []movedFlag{moved(LOBLK, 0o40000), moved(CMSPAR, 0o4000000), moved(CRTSXOFF, 0o10000000000)},
		},
		lflag: {
			same:  sysvLocal | uint32(TOSTOP|ECHOCTL|ECHOPRT|ECHOKE|PENDIN|IEXTEN),
			moved: []movedFlag{moved(FLUSHO, 0o20000)},
		},
	},
	speedBits: func(t *Termios) uint32 {
		return illumosSpeedField(t.Ospeed, 0, illumosCBAUDEXT) | illumosSpeedField(t.Ispeed, illumosIBSHIFT, illumosCIBAUDEXT)
	},
	setSpeedBits: func(t *Termios, cflag uint32) {
		t.Ospeed = illumosSpeed(cflag, 0, illumosCBAUDEXT, t.Ospeed)
		t.Ispeed = illumosSpeed(cflag, illumosIBSHIFT, illumosCIBAUDEXT, t.Ispeed)
	},
	slots: slots{
		{VINTR, 0}, {VQUIT, 1}, {VERASE, 2}, {VKILL, 3}, {VEOF, 4}, {VEOL, 5}, {VEOL2, 6}, {VSWTCH, 7},
		{VSTART, 8}, {VSTOP, 9}, {VSUSP, 10}, {VDSUSP, 11}, {VREPRINT, 12}, {VDISCARD, 13},
		{VWERASE, 14}, {VLNEXT, 15}, {VSTATUS, 16}, {VERASE2, 17},
	},
	min: sharedMin, time: sharedTime,
	ccAt: 16, nccs: 19,
}
