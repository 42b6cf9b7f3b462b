package ldisc

import "github.com/softty/softty/termios"

type charSet = [termios.NumChars]bool

// Linux returns the dialect of the Linux kernel, with the settings of a new
// pty.
func Linux() *Dialect {
	return &Dialect{
		Name:    "linux",
		Title:   "Linux",
		Initial: termios.Default(),
		Cooked:  termios.Default(),
		Lacks: Features{
			Iflag: termios.IMAXBEL,
			Oflag: termios.OFILL | termios.OFDEL | termios.ONOEOT,
			Cflag: termios.CRTSXOFF,
			Lflag: termios.XCASE | termios.FLUSHO | termios.PENDIN | laterLocalModes,
			Chars: charSet{
				termios.VSWTCH: true, termios.VDSUSP: true, termios.VDISCARD: true,
				termios.VSTATUS: true, termios.VERASE2: true,
			},
		},
		Extended: Features{
			Iflag: termios.IUCLC,
			Chars: charSet{termios.VEOL2: true, termios.VWERASE: true, termios.VLNEXT: true, termios.VREPRINT: true},
		},
		MaxCanon: 4096, MaxInput: 4096, HighWater: 4096 - 128, LowWater: 129,

		WordEraseHidesKill: true,
		LookaheadTakesNUL:  true,

		ReprintNeedsEcho: true,
		EOFIsNUL:         true,
		ReadChunk:        64,
		EchoPRTWins:      true,
		EchoNLAsControl:  true,
		EchoSignals:      true,
		HoldEcho:         true,
		FlowLocks:        true,
		SignalResumes:    true,
		Faults:           Faults{FramingNeedsINPCK: true, BreakObeysNOFLSH: true, DoubleUnderIGNPAR: true},
		LowerFirst:       true,
		Latin1:           true,
	}
}

// MacOS returns the dialect of macOS 15, with the settings of a new pty. It
// follows recordings of Apple's driver on a simulated kernel, and has not been
// compared with a Mac.
func MacOS() *Dialect {
	initial := termios.Default()
	initial.Iflag |= termios.BRKINT | termios.IMAXBEL | termios.IXANY
	initial.Cflag |= termios.HUPCL
	initial.Lflag &^= termios.ECHOK
	initial.Ospeed = 9600
	initial.Cc[termios.VDSUSP], initial.Cc[termios.VSTATUS] = 0x19, 0x14

	return &Dialect{
		Name:    "macos",
		Title:   "macOS",
		Initial: initial,
		Cooked:  initial,
		Lacks: Features{
			Iflag: termios.IUCLC,
			Oflag: termios.OLCUC | termios.ONLRET | termios.OFILL | termios.OFDEL | delayModes&^termios.OXTABS,
			Lflag: termios.XCASE | termios.EXTPROC,
			Chars: charSet{termios.VSWTCH: true, termios.VERASE2: true},
		},
		Extended: Features{
			Chars: charSet{
				termios.VEOL2: true, termios.VWERASE: true, termios.VLNEXT: true, termios.VREPRINT: true,
				termios.VDISCARD: true, termios.VDSUSP: true, termios.VSTATUS: true,
			},
		},
		DisableByte: 0xff,
		MaxCanon:    1024, MaxInput: 1024, HighWater: 509, LowWater: 449,

		Overflow:            OverflowRefuse,
		FlowCharsQueue:      true,
		QuotingFirst:        true,
		SuspendKeepsOutput:  true,
		WordRule:            WordNonBlank,
		Rubout:              RuboutReprint,
		ReprintUnread:       true,
		TypeaheadStartsLine: true,
		RetypeTypeahead:     true,
		LinesAtRead:         true,
		MinBeatsSize:        true,
		Nonblock:            NonblockUnlessMinZero,
		EchoSignals:         true,
		EchoEOF:             true,
		FlowToggles:         true,
		FlushResumes:        true,
		StopOutlastsIXON:    true,
		NoLookahead:         true,
		UnreadIsUnsent:      true,
		Faults:              Faults{DoubleUnderIGNPAR: true},
		OCRNLFirst:          true,
		NLReturns:           true,
		ByteColumns:         true,
	}
}

// HPUX11 returns the dialect of HP-UX 11i v3, as its termio(7) manual describes
// it. It starts with every mode off; pass its Cooked as [Config.Attr] for echo
// and editing, with # to erase, @ to kill and DEL to interrupt.
func HPUX11() *Dialect {
	initial := termios.Termios{
		Cflag:  termios.CS8 | termios.CREAD | termios.HUPCL,
		Ospeed: 300,
		Cc:     teletypeChars(),
		Min:    4, // the value of EOF, whose slot it shares in termio
	}
	initial.Cc[termios.VEOL], initial.Cc[termios.VSWTCH] = 0, 0

	cooked := initial
	cooked.Iflag = termios.BRKINT | termios.ICRNL | termios.IXON
	cooked.Oflag = termios.OPOST | termios.ONLCR
	cooked.Lflag = termios.ISIG | termios.ICANON | termios.IEXTEN | termios.ECHO | termios.ECHOE | termios.ECHOK
	cooked.Min = 1

	return &Dialect{
		Name:    "hpux11",
		Title:   "HP-UX 11i",
		Initial: initial,
		Cooked:  cooked,
		Lacks: Features{
			Oflag: termios.ONOEOT,
			Lflag: termios.EXTPROC | laterLocalModes,
			Chars: charSet{
				termios.VSWTCH: true, termios.VREPRINT: true, termios.VDISCARD: true,
				termios.VSTATUS: true, termios.VERASE2: true,
			},
		},
		Extended: Features{
			Lflag: bsdLocalModes,
			Chars: charSet{termios.VWERASE: true, termios.VLNEXT: true},
		},
		DisableByte: 0xff,
		MaxCanon:    512, MaxInput: 512, HighWater: 180, LowWater: 60,

		Overflow:        OverflowDiscard,
		BackslashQuotes: BackslashTyped,
		LiteralNext:     LiteralSilent,
		WordRule:        WordNonBlank,
		Rubout:          RuboutKeys,
		Reprocess:       true,
		Nonblock:        NonblockNeverZero,
		EchoCtlSpares:   true,
		Faults:          Faults{ZeroIsBreak: true, Resumes: true},
		ONOCRLast:       true,
		Delays:          systemVDelays(),
	}
}

// HPUX9 returns the dialect of HP-UX 9.0, as its termio(7) manual describes it.
// It is like [HPUX11], but lacks the features that came from BSD, such as
// WERASE and ECHOCTL.
func HPUX9() *Dialect {
	d := HPUX11()
	d.Name, d.Title = "hpux9", "HP-UX 9"
	d.Lacks.Iflag |= termios.IMAXBEL
	d.Lacks.Lflag |= bsdLocalModes
	for _, c := range []termios.CharIndex{termios.VEOL2, termios.VWERASE, termios.VLNEXT} {
		d.Lacks.Chars[c] = true
	}
	d.Extended = Features{Iflag: termios.IXANY | termios.IUCLC, Lflag: termios.XCASE}
	d.FixedFlowChars = true
	d.EraseWithoutEcho = true
	return d
}

// Illumos returns the dialect of illumos, as its termio(7I) manual describes
// it. Where the manual is silent, it follows the system's driver, ldterm.
func Illumos() *Dialect {
	initial := termios.Default()
	initial.Iflag |= termios.BRKINT | termios.IMAXBEL
	initial.Oflag |= termios.TAB3
	initial.Ospeed = 9600
	initial.Cc[termios.VDSUSP], initial.Cc[termios.VSTATUS], initial.Cc[termios.VERASE2] = 0x19, 0x14, '\b'

	return &Dialect{
		Name:    "illumos",
		Title:   "illumos",
		Initial: initial,
		Cooked:  initial,
		Lacks:   Features{Oflag: termios.ONOEOT, Lflag: termios.EXTPROC | laterLocalModes},
		Extended: Features{
			Iflag: termios.IXANY,
			Lflag: bsdLocalModes | termios.TOSTOP,
			Chars: charSet{
				termios.VWERASE: true, termios.VLNEXT: true, termios.VREPRINT: true,
				termios.VDISCARD: true, termios.VDSUSP: true,
			},
			Backslash: true,
		},
		MaxCanon: 2049, MaxInput: 2048, HighWater: 2048 - 180, LowWater: 133,

		Overflow:         OverflowRestart,
		FullLineDropsAll: true,
		BackslashQuotes:  BackslashRubbed,
		LiteralNext:      LiteralAnyMode,
		WordRule:         WordNonBlank,
		Rubout:           RuboutReprint,
		ReprintUnread:    true,
		Nonblock:         NonblockBelowMin,
		EchoPRTWins:      true,
		EchoCtlSpares:    true,
		EchoSignals:      true,
		FlowToggles:      true,
		StopResumes:      true,
		ONOCRLast:        true,
		Delays:           systemVDelays(),
	}
}

// V7 returns the dialect of Seventh Edition Unix, as its tty(4) manual
// describes it. It starts with echo and editing, with # to erase, @ to kill and
// DEL to interrupt. In that system's terms the flags are ECHO, CRMOD, EVENP and
// ODDP.
func V7() *Dialect {
	initial := termios.Termios{
		Iflag:  termios.ISTRIP | termios.ICRNL | termios.IXON | termios.IXANY,
		Oflag:  termios.OPOST | termios.ONLCR,
		Cflag:  termios.CS7 | termios.PARENB | termios.CREAD,
		Lflag:  termios.ISIG | termios.ICANON | termios.ECHO,
		Ospeed: 300,
		Cc:     teletypeChars(),
		Min:    1,
	}
	d := &Dialect{
		Name:    "v7",
		Title:   "V7",
		Initial: initial,
		Cooked:  initial,
		Lacks: Features{
			Iflag: termios.IGNBRK | termios.BRKINT | termios.IGNPAR | termios.PARMRK |
				termios.INLCR | termios.IGNCR | termios.IMAXBEL | termios.IUTF8,
			Oflag: termios.OCRNL | termios.ONOCR | termios.ONLRET | termios.OFILL | termios.OFDEL | termios.ONOEOT,
			Cflag: termios.CRTSXOFF,
			Lflag: ^(termios.ISIG | termios.ICANON | termios.ECHO | termios.XCASE),
		},
		DisableByte: 0xff,
		SgttyModes:  true,
		MaxCanon:    256, MaxInput: 256, HighWater: 128, LowWater: 51,

		Overflow:            OverflowDiscard,
		ThrottleMidLine:     true,
		BackslashQuotes:     BackslashLast,
		Rubout:              RuboutNever,
		TypeaheadStartsLine: true,
		FlowToggles:         true,
		FlushResumes:        true,
		Faults:              Faults{AsKeys: true},
		Case:                CasePunctuation,
		NLReturns:           true,
		DropEOT:             true,
		Delays:              v7Delays(),
	}
	for i, c := range initial.Cc {
		d.Lacks.Chars[i] = c == termios.Disabled
	}
	d.Lacks.Chars[termios.VEOL] = false // the brk character
	return d
}

// bsdLocalModes are the local modes that System V took from BSD.
const bsdLocalModes = termios.ECHOCTL | termios.ECHOPRT | termios.ECHOKE | termios.FLUSHO | termios.PENDIN

// laterLocalModes are those that it did not take.
const laterLocalModes = termios.ALTWERASE | termios.NOKERNINFO

// teletypeChars returns the special characters of V7 and System V.
func teletypeChars() (cc [termios.NumChars]termios.Char) {
	for i := range cc {
		cc[i] = termios.Disabled
	}
	cc[termios.VINTR], cc[termios.VQUIT] = 0x7f, 0x1c
	cc[termios.VERASE], cc[termios.VKILL], cc[termios.VEOF] = '#', '@', 0x04
	cc[termios.VSTART], cc[termios.VSTOP] = 0x11, 0x13
	return cc
}
