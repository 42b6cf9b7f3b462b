package termios_test

import (
	"encoding/hex"
	"maps"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
)

func TestHistoricNumbers(t *testing.T) {
	hpux := map[string]uint32{
		"TCGETA": 0x40125401, "TCSETA": 0x80125402, "TCSETAW": 0x80125403, "TCSETAF": 0x80125404,
		"TCGETS": 0x40245410, "TCSETS": 0x80245411, "TCSETSW": 0x80245412, "TCSETSF": 0x80245413,
		"TIOCSLTC": 0x80065417, "TIOCGLTC": 0x40065418,
		"TIOCLBIS": 0x80045419, "TIOCLBIC": 0x8004541a, "TIOCLSET": 0x8004541b, "TIOCLGET": 0x4004541c,
		"TIOCSPGRP": 0x8004541d, "TIOCGPGRP": 0x4004541e, "TIOCSWINSZ": 0x8008746a, "TIOCGWINSZ": 0x4008746b,
		"TCSBRK": 0x20005405, "TCXONC": 0x20005406, "TCFLSH": 0x20005407,
		"FIOSNBIO": 0x80046676, "FIOGSNBIO": 0x40046675, "FIONREAD": 0x4004667f,
		"FIOSSAIOSTAT": 0x8004667a, "FIOGSAIOSTAT": 0x40046679, "FIOSSAIOOWN": 0x80046678, "FIOGSAIOOWN": 0x40046677,
	}
	old := map[string]uint32{
		"TIOCGETD": 0x7400, "TIOCSETD": 0x7401, "TIOCHPCL": 0x7402, "TIOCGETP": 0x7408, "TIOCSETP": 0x7409,
		"TIOCSETN": 0x740a, "TIOCEXCL": 0x740d, "TIOCNXCL": 0x740e, "TIOCFLUSH": 0x7410,
		"TIOCSETC": 0x7411, "TIOCGETC": 0x7412,
	}
	for abi, parts := range map[*termios.ABI][]map[string]uint32{
		termios.HPUX9ABI():  {hpux},
		termios.HPUX11ABI(): {hpux, {"TIOCGSID": 0x40045414, "TIOCCONS": 0x20007468}},
		termios.V7ABI():     {old, {"FIOCLEX": 0x6601, "FIONCLEX": 0x6602}},
		termios.IllumosABI(): {old, {
			"TCGETA": 0x5401, "TCSETA": 0x5402, "TCSETAW": 0x5403, "TCSETAF": 0x5404,
			"TCSBRK": 0x5405, "TCXONC": 0x5406, "TCFLSH": 0x5407,
			"TCGETS": 0x540d, "TCSETS": 0x540e, "TCSETSW": 0x540f, "TCSETSF": 0x5410,
			"TIOCSWINSZ": 0x5467, "TIOCGWINSZ": 0x5468, "TIOCGSOFTCAR": 0x5469, "TIOCSSOFTCAR": 0x546a,
			"TIOCGPPS": 0x547d, "TIOCSPPS": 0x547e, "TIOCGPPSEV": 0x547f,
			"TIOCGPGRP": 0x7414, "TIOCSPGRP": 0x7415, "TIOCGSID": 0x7416, "TIOCSTI": 0x7417,
			"TIOCMSET": 0x741a, "TIOCMBIS": 0x741b, "TIOCMBIC": 0x741c, "TIOCMGET": 0x741d,
			"TIOCSTART": 0x746e, "TIOCSTOP": 0x746f, "TIOCNOTTY": 0x7471, "TIOCGLTC": 0x7474, "TIOCSLTC": 0x7475,
			"TIOCCDTR": 0x7478, "TIOCSDTR": 0x7479, "TIOCLGET": 0x747c, "TIOCLSET": 0x747d,
			"TIOCLBIC": 0x747e, "TIOCLBIS": 0x747f, "TIOCSCTTY": 0x7484, "FIONREAD": 0x4004667f,
			"TIOCOUTQ": 0x7473, "TIOCCBRK": 0x747a, "TIOCSBRK": 0x747b,
		}},
	} {
		want, got := make(map[string]uint32), make(map[string]uint32)
		for _, part := range parts {
			maps.Copy(want, part)
		}
		for _, info := range abi.Requests() {
			got[info.Request.String()] = info.Number
		}
		assert.Equal(t, want, got, abi.String())
	}
}

func TestLookupFindsEachKnownNumber(t *testing.T) {
	for _, abi := range abis {
		for _, want := range abi.Requests() {
			got, ok := abi.Lookup(want.Number)
			require.Equal(t, want.Number != 0, ok, "%v %v", abi, want.Request)
			if ok {
				assert.Equal(t, want, got)
			}
			assert.Equal(t, want.Arg == termios.ArgNone, want.Size == 0, "%v %v", abi, want.Request)
		}
		_, ok := abi.Info(255)
		assert.False(t, ok)
	}
	assert.Equal(t, "Request(255)", termios.Request(255).String())
}

func TestWithNumber(t *testing.T) {
	base := termios.HPUX9ABI()
	abi, err := base.WithNumber(termios.TCFLSH, 0x1234)
	require.NoError(t, err)
	info, _ := abi.Lookup(0x1234)
	assert.Equal(t, termios.TCFLSH, info.Request)
	_, ok := base.Lookup(0x1234)
	assert.False(t, ok, "the original is unchanged")

	_, err = abi.WithNumber(termios.TCXONC, 0x1234)
	require.ErrorContains(t, err, "already TCFLSH")
	_, err = abi.WithNumber(termios.TIOCGETP, 0x99)
	require.ErrorContains(t, err, "hpux9 has no TIOCGETP")
}

func TestHPUXKeepsTheSeries300FIOSNBIO(t *testing.T) {
	for _, abi := range []*termios.ABI{termios.HPUX9ABI(), termios.HPUX11ABI()} {
		want, _ := abi.Info(termios.FIOSNBIO)
		want.Number = 0x8004667e
		got, _ := abi.Lookup(want.Number)
		assert.Equal(t, want, got)
		_, err := abi.WithNumber(termios.FIOGSNBIO, want.Number)
		require.ErrorContains(t, err, "already FIOSNBIO")

		taken, err := abi.WithNumber(termios.FIOSSAIOOWN, 0x80046676)
		require.NoError(t, err)
		got, _ = taken.Info(termios.FIOSNBIO)
		assert.Equal(t, want, got, "it is left with that one")

		moved, err := abi.WithNumber(termios.FIOSNBIO, 0x99)
		require.NoError(t, err)
		_, ok := moved.Lookup(want.Number)
		assert.False(t, ok)
	}
}

// A host's own numbers may equal the built-in ones, or be the same ones in
// another order.
func TestHostsNumbersOutrankHPUXs(t *testing.T) {
	base := termios.HPUX11ABI()
	supplied := []termios.Request{
		termios.TCSBRK, termios.TCXONC, termios.TCFLSH, termios.TIOCGSID, termios.FIONREAD, termios.FIOGSNBIO,
		termios.FIOSSAIOSTAT, termios.FIOGSAIOSTAT, termios.FIOSSAIOOWN, termios.FIOGSAIOOWN,
	}
	for shift := range supplied {
		abi, want := base, map[uint32]termios.Request{}
		for i, r := range supplied {
			other, _ := base.Info(supplied[(i+shift)%len(supplied)])
			var err error
			abi, err = abi.WithNumber(r, other.Number)
			require.NoError(t, err)
			want[other.Number] = r
		}
		for number, r := range want {
			info, _ := abi.Lookup(number)
			assert.Equal(t, r, info.Request)
		}
	}
	_, err := base.WithNumber(termios.TCFLSH, 0x40125401)
	assert.ErrorContains(t, err, "already TCGETA")
}

func encode(t testing.TB, abi *termios.ABI, r termios.Request, a termios.Termios) []byte {
	t.Helper()
	info, _ := abi.Info(r)
	arg := slices.Repeat([]byte{0xa5}, info.Size+1)
	require.NoError(t, abi.Encode(r, a, arg))
	require.Equal(t, byte(0xa5), arg[info.Size], "%v wrote past its argument", r)
	return arg[:info.Size]
}

func apply(t testing.TB, abi *termios.ABI, r termios.Request, a termios.Termios, arg []byte) termios.Termios {
	t.Helper()
	require.NoError(t, abi.Apply(r, &a, arg))
	return a
}

// getters pairs each request that sets a structure with the one that gets it.
var getters = map[termios.Request]termios.Request{
	termios.TCSETS: termios.TCGETS, termios.TCSETS2: termios.TCGETS2, termios.TCSETA: termios.TCGETA,
	termios.TIOCSETN: termios.TIOCGETP, termios.TIOCSETC: termios.TIOCGETC,
	termios.TIOCSLTC: termios.TIOCGLTC, termios.TIOCLSET: termios.TIOCLGET,
}

const illumosInitial = `9600 cs8 cread brkint icrnl ixon imaxbel opost onlcr tab3
	isig icanon iexten echo echoe echok echoke echoctl intr ^C quit ^\ erase ^? kill ^U eof ^D
	start ^Q stop ^S susp ^Z dsusp ^Y rprnt ^R discard ^O werase ^W lnext ^V status ^T erase2 ^H`

func TestLayouts(t *testing.T) {
	const hpux = `300 cs8 cread hupcl icrnl opost icanon intr ^? quit ^\ erase # kill @ eof ^D eol ^@ swtch ^@`
	illumos, hpux11, v7 := termios.IllumosABI(), termios.HPUX11ABI(), termios.V7ABI()
	for _, c := range []struct {
		abi          *termios.ABI
		set          termios.Request
		words, bytes string
	}{
		{illumos, termios.TCSETS, illumosInitial,
			"02250000 05180000 bd000000 3b8a0000 031c7f1504000000 11131a19120f1716140800 00"},
		{illumos, termios.TCSETS, "ispeed 76800 ospeed 4000000 loblk cmspar crtsxoff crtscts flusho pendin tostop min 5 time 7",
			"00000000 00000000 0f4071c0 00610000 0000000005070000 0000000000000000000000 00"},
		{illumos, termios.TCSETA, "300 cs7 parenb iexten icanon eof a eol b eol2 c swtch d",
			"0000 0000 2701 0280 00 0000000061626364 00"},
		{hpux11, termios.TCSETS, hpux + " tostop iexten min 4 time 2 susp ^Z start ^Q stop ^S",
			"00000100 00000001 00000967 c0000002 00000000 7f1c23400400ff00 ffffff 0402 1a1113"},
		{hpux11, termios.TCSETS, "7200 cs6 cstopb parenb parodd clocal",
			"00000000 00000000 000016af 00000000 00000000 ffffffffffffffff ffffff 0000 ffffff"},
		{hpux11, termios.TCSETA, hpux + " line 1", "0100 0001 0967 0002 01 7f1c23400400ff00 00"},
		{hpux11, termios.TCSETA, "460800 min 4 time 2", "0000 0000 0016 0000 00 ffffffff0402ffff 00"},
		{hpux11, termios.TIOCSLTC, "susp ^Z dsusp ^Y", "1a19ffffffff"},
		{hpux11, termios.TIOCLSET, "tostop", "00000001"},
		{v7, termios.TIOCSETC, `intr ^? quit ^@ start ^Q stop ^S eof ^D`, "7f00111304ff"},
		{v7, termios.TIOCSETN, "ispeed 75 ospeed 1200 erase # kill @ icanon isig ixon ixany istrip opost evenp echo bs1",
			"02 09 23 40 c880"},
	} {
		a := blank(t, c.words)
		want, err := hex.DecodeString(strings.ReplaceAll(c.bytes, " ", ""))
		require.NoError(t, err)
		assert.Equal(t, want, encode(t, c.abi, getters[c.set], a), "%v %v %s", c.abi, c.set, c.words)
		same(t, a, apply(t, c.abi, c.set, blank(t, ""), want), "%v %v", c.abi, c.set)
	}
	a := blank(t, illumosInitial+" lnext undef")
	assert.Equal(t, "\x0d\x0d\x7f\x15\x18\x0c\x00\x00", string(encode(t, illumos, termios.TIOCGETP, a)))
	assert.Equal(t, "\x1a\x19\x12\x0f\x17\xff", string(encode(t, illumos, termios.TIOCGLTC, a)))
	assert.Equal(t, "\x04\x5c\x00\x00", string(encode(t, illumos, termios.TIOCLGET, a)))
}

func TestSpeedCodes(t *testing.T) {
	const common = "0 50 75 110 134 150 200 300 600 "
	for code, speed := range strings.Fields(common + `1200 1800 2400 4800 9600 19200 38400 57600 76800 115200 153600
		230400 307200 460800 921600 1000000 1152000 1500000 2000000 2500000 3000000 3500000 4000000`) {
		arg := encode(t, termios.IllumosABI(), termios.TCGETS, blank(t, speed))
		assert.Equal(t, []byte{byte(code % 16), 0, byte(code / 16 * 0x20), 0}, arg[8:12], speed)
	}
	hpux := termios.HPUX9ABI()
	for code, speed := range strings.Fields(common + "900 1200 1800 2400 3600 4800 7200 9600 19200 38400 57600 115200 230400 460800") {
		assert.Equal(t, byte(code), encode(t, hpux, termios.TCGETS, blank(t, speed))[11], speed)
	}
	for speed, code := range map[string]byte{"1": 1, "9000": 16, "10000": 16, "4000000": 22} {
		assert.Equal(t, code, encode(t, hpux, termios.TCGETS, blank(t, "ospeed "+speed))[11], "the nearest to %s", speed)
	}
	a := blank(t, "9600")
	arg := encode(t, hpux, termios.TCGETS, a)
	arg[11] = 23
	same(t, a, apply(t, hpux, termios.TCSETS, a, arg), "a code without a speed is ignored")
}

func TestHPUXHasLOBLKAndAnInputSpeed(t *testing.T) {
	const b1200, b4800, b9600, loblk = 10, 14, 16, 0o20000
	for _, abi := range []*termios.ABI{termios.HPUX9ABI(), termios.HPUX11ABI()} {
		split := blank(t, "ispeed 1200 ospeed 9600 loblk iexten")
		arg := encode(t, abi, termios.TCGETS, split)
		assert.Equal(t, uint32(b1200<<24|loblk|b9600), abi.ByteOrder().Uint32(arg[8:]))
		same(t, split, apply(t, abi, termios.TCSETS, blank(t, "300"), arg))
		arg = encode(t, abi, termios.TCGETA, split)
		assert.Equal(t, uint16(loblk|b9600), abi.ByteOrder().Uint16(arg[4:]))
		same(t, blank(t, "9600 loblk iexten"), apply(t, abi, termios.TCSETA, blank(t, "300 iexten"), arg))

		for name, c := range map[string]struct {
			from, want [2]termios.Speed // input and output
			in, out    byte
		}{
			"output alone":                    {[2]termios.Speed{0, 9600}, [2]termios.Speed{0, 4800}, 0, b4800},
			"output alone, from equal speeds": {[2]termios.Speed{9600, 9600}, [2]termios.Speed{0, 4800}, b9600, b4800},
			"output alone, from split speeds": {[2]termios.Speed{1200, 9600}, [2]termios.Speed{0, 4800}, b1200, b4800},
			"input alone":                     {[2]termios.Speed{0, 9600}, [2]termios.Speed{1200, 9600}, b1200, b9600},
			"both":                            {[2]termios.Speed{0, 9600}, [2]termios.Speed{9600, 4800}, b9600, b4800},
			"input follows output":            {[2]termios.Speed{1200, 9600}, [2]termios.Speed{0, 9600}, 0, b9600},
			"an input code without a speed":   {[2]termios.Speed{1200, 9600}, [2]termios.Speed{1200, 9600}, 23, b9600},
		} {
			a := blank(t, "")
			a.Ispeed, a.Ospeed = c.from[0], c.from[1]
			arg = encode(t, abi, termios.TCGETS, a)
			arg[8], arg[11] = c.in, c.out
			a = apply(t, abi, termios.TCSETS, a, arg)
			assert.Equal(t, c.want, [2]termios.Speed{a.Ispeed, a.Ospeed}, name)
		}
	}
}

func TestMinAndTimeShareSlots(t *testing.T) {
	start := with(t, termios.Default(), "eol ^A min 9 time 9")
	for _, abi := range []*termios.ABI{termios.HPUX11ABI(), termios.IllumosABI()} {
		a := start
		tio, err := abi.Termio(a)
		require.NoError(t, err)
		tio.Lflag &^= termios.ICANON
		require.NoError(t, abi.SetTermio(&a, tio))
		same(t, with(t, start, "-icanon min 4 time 1"), a, abi.String())

		tio.Lflag |= termios.ICANON
		tio.Cc[4], tio.Cc[5] = 'a', 'b'
		require.NoError(t, abi.SetTermio(&a, tio))
		same(t, with(t, start, "min 4 time 1 eof a eol b"), a, abi.String())
	}
}

func TestTermioTurnsOnIEXTENOnHPUX9Only(t *testing.T) {
	start := blank(t, "300")
	for abi, words := range map[*termios.ABI]string{termios.HPUX9ABI(): "iexten", termios.HPUX11ABI(): ""} {
		a := apply(t, abi, termios.TCSETA, start, encode(t, abi, termios.TCGETA, start))
		same(t, with(t, start, words), a)
		tio, err := abi.Termio(a)
		require.NoError(t, err)
		assert.Zero(t, tio.Lflag)
	}
}

// A program that gets a structure and sets it again must lose nothing, even of
// what the structure cannot show.
func TestGetThenSetChangesNothing(t *testing.T) {
	r := seeded(4)
	for range 2000 {
		a := randomSettings(r)
		a.Lflag |= termios.IEXTEN
		for _, abi := range abis[:4] {
			for _, set := range []termios.Request{termios.TCSETS, termios.TCSETS2, termios.TCSETA} {
				if _, ok := abi.Info(set); ok {
					same(t, a, apply(t, abi, set, a, encode(t, abi, getters[set], a)), "%v %v", abi, set)
				}
			}
		}
	}
}

func TestTypedTermioAgreesWithItsBytes(t *testing.T) {
	r := seeded(5)
	for range 1000 {
		from, onto := with(t, randomSettings(r), "300"), with(t, randomSettings(r), "9600")
		for _, abi := range abis[:4] {
			tio, err := abi.Termio(from)
			require.NoError(t, err)
			got := onto
			require.NoError(t, abi.SetTermio(&got, tio))
			same(t, apply(t, abi, termios.TCSETA, onto, encode(t, abi, termios.TCGETA, from)), got, abi.String())
		}
	}
}

func TestCodecErrors(t *testing.T) {
	a := termios.Default()
	linux, hpux, v7 := termios.LinuxABI(), termios.HPUX9ABI(), termios.V7ABI()
	long := make([]byte, 64)
	assert.ErrorIs(t, linux.Encode(termios.TCGETS, a, long[:35]), syscall.EFAULT)
	assert.ErrorIs(t, linux.Apply(termios.TCSETS, &a, long[:35]), syscall.EFAULT)
	assert.ErrorIs(t, linux.Encode(termios.TCSETS, a, long), syscall.EINVAL)
	assert.ErrorIs(t, linux.Apply(termios.TCGETS, &a, long), syscall.EINVAL)
	assert.ErrorIs(t, linux.Apply(termios.TCFLSH, &a, long), syscall.EINVAL)
	assert.ErrorIs(t, linux.SetSgttyb(&a, termios.Sgttyb{}), syscall.ENOTTY)
	assert.ErrorIs(t, linux.SetLtchars(&a, termios.Ltchars{}), syscall.ENOTTY)
	assert.ErrorIs(t, hpux.SetTchars(&a, termios.Tchars{}), syscall.EINVAL)
	assert.ErrorIs(t, hpux.Apply(termios.TIOCSLTC, &a, []byte("ab\xff\xff\xff\x00")), syscall.EINVAL)
	assert.ErrorIs(t, v7.SetTermio(&a, termios.Termio{}), syscall.ENOTTY)
	assert.ErrorIs(t, v7.SetLocalMode(&a, 0), syscall.ENOTTY)
	assert.ErrorIs(t, v7.Apply(termios.TIOCSETD, &a, []byte{1, 0}), syscall.ENXIO)
	same(t, termios.Default(), a)
}

func FuzzCodecs(f *testing.F) {
	for i, abi := range abis {
		for set, get := range getters {
			if _, ok := abi.Info(set); ok {
				f.Add(uint64(set), uint8(i), uint8(set), encode(f, abi, get, randomSettings(seeded(6))))
			}
		}
	}
	f.Fuzz(func(t *testing.T, seed uint64, system, request uint8, arg []byte) {
		abi, set := abis[int(system)%len(abis)], termios.Request(request)
		before, given := randomSettings(seeded(seed)), slices.Clone(arg)
		a := before
		err := abi.Apply(set, &a, arg)
		require.Equal(t, given, arg, "the argument is only read")
		if err != nil {
			var errno syscall.Errno
			require.ErrorAs(t, err, &errno)
			same(t, before, a, "after %v", err)
			return
		}
		same(t, a, with(t, before, a.Saved()), "the result is a valid value")
		if get, ok := getters[set]; ok {
			// What a program reads back, it can set and read back again.
			shown := encode(t, abi, get, a)
			require.Equal(t, shown, encode(t, abi, get, apply(t, abi, set, a, shown)))
		}
	})
}
