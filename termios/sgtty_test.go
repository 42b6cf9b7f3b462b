package termios_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
)

func sgttyb(t *testing.T, abi *termios.ABI, a termios.Termios) termios.Sgttyb {
	t.Helper()
	sg, err := abi.Sgttyb(a)
	require.NoError(t, err)
	return sg
}

func withFlags(t *testing.T, abi *termios.ABI, a termios.Termios, flags termios.SgttyFlag) termios.Termios {
	t.Helper()
	sg := sgttyb(t, abi, a)
	sg.Flags = flags
	require.NoError(t, abi.SetSgttyb(&a, sg))
	return a
}

func withLocalMode(t *testing.T, a termios.Termios, mode termios.LocalMode) termios.Termios {
	t.Helper()
	require.NoError(t, termios.IllumosABI().SetLocalMode(&a, mode))
	return a
}

func TestV7Modes(t *testing.T) {
	const anyParity = termios.SG_EVENP | termios.SG_ODDP
	cooked := blank(t, "300 cread hupcl icanon isig ixon ixany istrip opost evenp")
	for flags, words := range map[termios.SgttyFlag]string{
		anyParity:                     "",
		termios.SG_EVENP:              "inpck",
		termios.SG_ODDP:               "inpck parodd",
		0:                             "parodd",
		anyParity | termios.SG_TANDEM: "ixoff",
		anyParity | termios.SG_CBREAK: "-icanon min 1",
		anyParity | termios.SG_LCASE:  "lcase",
		anyParity | termios.SG_ECHO:   "echo",
		anyParity | termios.SG_CRMOD:  "icrnl onlcr",

		anyParity | termios.SG_NL1 | termios.SG_CR2 | termios.SG_TAB1 | termios.SG_FF1: "nl1 cr2 tab1 ff1",
		anyParity | termios.SG_NL2 | termios.SG_CR1 | termios.SG_TAB2 | termios.SG_BS1: "nl2 cr1 tab2 bs1",
		anyParity | termios.SG_NL3 | termios.SG_CR3 | termios.SG_XTABS:                 "nl3 cr3 tab3",

		termios.SG_RAW | termios.SG_ECHO | termios.SG_CRMOD: "raw pass8 echo icrnl onlcr",
	} {
		same(t, with(t, cooked, words), withFlags(t, termios.V7ABI(), cooked, flags), "%#o", flags)
	}
}

func TestEveryV7FlagWordReadsBack(t *testing.T) {
	abi, a := termios.V7ABI(), termios.Default()
	for i := range 1 << 16 {
		flags := termios.SgttyFlag(i * 40503) // odd, so a shuffle: each starts from an unrelated one
		a = withFlags(t, abi, a, flags)
		if got := sgttyb(t, abi, a).Flags; got != flags {
			t.Fatalf("set %#o, got %#o", flags, got)
		}
	}
}

// Saved settings hold the modes that RAW overrides, so their bits are frozen.
func TestOverriddenModesHaveFixedBits(t *testing.T) {
	v7, start := termios.V7ABI(), blank(t, "300")
	for flags, want := range map[termios.SgttyFlag]termios.LocalFlag{
		termios.SG_CBREAK: 1 << 24, termios.SG_ODDP: 1 << 25, termios.SG_EVENP: 1 << 26,
	} {
		assert.Equal(t, want, withFlags(t, v7, start, termios.SG_RAW|flags).Lflag)
	}
	for mode, want := range map[termios.LocalMode]termios.LocalFlag{
		termios.LPASS8 | termios.LLITOUT: 1 << 27, 0: 1 << 28, termios.LPASS8 | termios.LCTLECH: 1 << 29,
	} {
		assert.Equal(t, want|termios.ECHOK, withLocalMode(t, start, mode).Lflag)
	}
}

func TestV7Speeds(t *testing.T) {
	abi := termios.V7ABI()
	start := withFlags(t, abi, blank(t, "300"), 0)
	for _, c := range []struct {
		in, out termios.Speed
		words   string
	}{
		{110, 110, "110 cstopb"},
		{110, 1200, "ispeed 110 ospeed 1200"},
		{0, 1200, "ispeed 1200 ospeed 0"},
		{0, 0, "0"},
	} {
		a, sg := start, sgttyb(t, abi, start)
		sg.Ispeed, sg.Ospeed = c.in, c.out
		require.NoError(t, abi.SetSgttyb(&a, sg))
		same(t, with(t, start, c.words), a)
		assert.Equal(t, sg, sgttyb(t, abi, a))
	}
	a, sg := start, sgttyb(t, abi, start)
	sg.Ospeed = 0
	require.NoError(t, abi.SetSgttyb(&a, sg))
	same(t, start, a, "only the input speed hangs up")
}

const compatCooked = "9600 cs8 cread echok brkint ignpar imaxbel iexten isig opost istrip icanon ixon ixany start ^Q stop ^S"

func TestTtcompatModes(t *testing.T) {
	abi, cooked := termios.IllumosABI(), blank(t, compatCooked)
	for flags, words := range map[termios.SgttyFlag]string{
		0:                                  "",
		termios.SG_ECHO:                    "echo",
		termios.SG_TANDEM:                  "ixoff",
		termios.SG_LCASE:                   "lcase",
		termios.SG_CBREAK:                  "-icanon min 1",
		termios.SG_CRMOD:                   "icrnl onlcr",
		termios.SG_CRMOD | termios.SG_CR1:  "icrnl onlcr cr2",
		termios.SG_CRMOD | termios.SG_CR2:  "icrnl onlcr cr3",
		termios.SG_NL1:                     "onlret cr1",
		termios.SG_NL2:                     "nl1",
		termios.SG_XTABS:                   "tab3",
		termios.SG_TAB1 | termios.SG_FF1:   "tab1 ff1",
		termios.SG_TAB2 | termios.SG_BS1:   "tab2 bs1",
		termios.SG_EVENP | termios.SG_ODDP: "evenp",
		termios.SG_EVENP:                   "evenp inpck",
		termios.SG_ODDP:                    "oddp inpck",
	} {
		a := withFlags(t, abi, cooked, flags)
		same(t, with(t, cooked, words), a, "%#o", flags)
		assert.Equal(t, flags, sgttyb(t, abi, a).Flags)
	}
	pass8 := with(t, cooked, "-istrip")
	same(t, with(t, pass8, "raw -iexten ixany onlcr olcuc"),
		withFlags(t, abi, pass8, termios.SG_RAW|termios.SG_CRMOD|termios.SG_LCASE))
}

func TestTtcompatLocalModes(t *testing.T) {
	cooked := blank(t, compatCooked)
	for mode, words := range map[termios.LocalMode]string{
		0o2: "echoprt", 0o4: "echoe", 0o100: "tostop", 0o200: "flusho", 0o400: "clocal", 0o2000: "echoke",
		0o4000: "-istrip", 0o4040: "-istrip -opost", 0o10000: "echoctl", 0o20000: "pendin",
		0o40000: "-ixany", 0o100000: "noflsh",
	} {
		a := withLocalMode(t, cooked, mode)
		same(t, with(t, cooked, words), a, "%#o", mode)
		got, err := termios.IllumosABI().LocalMode(a)
		require.NoError(t, err)
		assert.Equal(t, mode, got)
	}
}

func TestTtcompatRebuildsTheFlags(t *testing.T) {
	abi := termios.IllumosABI()
	const kept = " onlret onocr hupcl loblk cmspar crtscts crtsxoff -isig -opost"
	start := blank(t, compatCooked+kept+" -cread -echok -brkint parmrk inlcr ofill echonl cstopb eol2 a status b")
	same(t, blank(t, compatCooked+kept), apply(t, abi, termios.TIOCSETC, start, encode(t, abi, termios.TIOCGETC, start)))

	cooked := blank(t, compatCooked)
	same(t, with(t, cooked, "intr a start undef -ixon eol b"),
		apply(t, abi, termios.TIOCSETC, cooked, []byte("a\x00\xff\x13\xffb")))
	same(t, with(t, cooked, "susp a dsusp b rprnt c discard d werase e lnext f"),
		apply(t, abi, termios.TIOCSLTC, cooked, []byte("abcdef")))
	same(t, with(t, cooked, "ispeed 110 ospeed 57600 cstopb"),
		apply(t, abi, termios.TIOCSETN, cooked, []byte("\x03\x10\xff\xff\x00\x00\x00\x00")))
}

func TestTtcompatModesSurviveRaw(t *testing.T) {
	abi := termios.IllumosABI()
	for _, mode := range []termios.LocalMode{0, termios.LPASS8, termios.LLITOUT, termios.LLITOUT | termios.LPASS8 | termios.LCTLECH} {
		for _, flags := range []termios.SgttyFlag{termios.SG_CBREAK | termios.SG_ODDP, termios.SG_EVENP | termios.SG_LCASE | termios.SG_CRMOD} {
			before := withFlags(t, abi, withLocalMode(t, blank(t, compatCooked+" min 1"), mode), flags)
			raw := withFlags(t, abi, before, flags|termios.SG_RAW)
			assert.Equal(t, flags|termios.SG_RAW, sgttyb(t, abi, raw).Flags)
			same(t, before, withFlags(t, abi, raw, flags), "%#o %#o", mode, flags)
		}
	}
}

func TestLocalModeBitsAreSetAndCleared(t *testing.T) {
	illumos, hpux := termios.IllumosABI(), termios.HPUX9ABI()
	a := blank(t, compatCooked+" echoe")
	same(t, with(t, a, "tostop"), apply(t, illumos, termios.TIOCLBIS, a, []byte{0o100, 0, 0, 0}))
	same(t, with(t, a, "-echoe"), apply(t, illumos, termios.TIOCLBIC, a, []byte{0o104, 0, 0, 0}))

	stops := with(t, a, "tostop")
	same(t, stops, apply(t, hpux, termios.TIOCLBIS, a, []byte{0, 0, 0, 1}))
	same(t, a, apply(t, hpux, termios.TIOCLBIS, a, []byte{0xff, 0xff, 0xff, 0xfe}))
	same(t, a, apply(t, hpux, termios.TIOCLBIC, stops, []byte{0, 0, 0, 1}))
}
