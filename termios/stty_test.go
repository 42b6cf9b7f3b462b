package termios_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
)

// The real stty cannot check these: it lacks the word, or a pty refuses it.
func TestSttyBeyondAPty(t *testing.T) {
	size := func(a *termios.Termios, f termios.ControlFlag) { a.Cflag = a.Cflag&^termios.CSIZE | f }
	for words, change := range map[string]func(*termios.Termios){
		"cs5":                      func(a *termios.Termios) { size(a, termios.CS5) },
		"cs6 -cread":               func(a *termios.Termios) { a.Cflag = termios.CS6 },
		"parodd evenp":             func(a *termios.Termios) { size(a, termios.CS7|termios.PARENB) },
		"oddp":                     func(a *termios.Termios) { size(a, termios.CS7|termios.PARENB|termios.PARODD) },
		"oddp -parity":             func(a *termios.Termios) { size(a, termios.CS8|termios.PARODD) },
		"loblk crtsxoff":           func(a *termios.Termios) { a.Cflag |= termios.LOBLK | termios.CRTSXOFF },
		"pendin":                   func(a *termios.Termios) { a.Lflag |= termios.PENDIN },
		"nl1 nl2":                  func(a *termios.Termios) { a.Oflag |= termios.NL2 },
		"nl3":                      func(a *termios.Termios) { a.Oflag |= termios.NL3 },
		"nl3 nl0":                  func(*termios.Termios) {},
		"brk ;":                    func(a *termios.Termios) { a.Cc[termios.VEOL] = ';' },
		"dsusp ^Y":                 func(a *termios.Termios) { a.Cc[termios.VDSUSP] = 0x19 },
		"status ^t":                func(a *termios.Termios) { a.Cc[termios.VSTATUS] = 0x14 },
		"erase2 010":               func(a *termios.Termios) { a.Cc[termios.VERASE2] = 8 },
		"eol ^@":                   func(a *termios.Termios) { a.Cc[termios.VEOL] = 0 },
		"eol 0x0":                  func(a *termios.Termios) { a.Cc[termios.VEOL] = 0 },
		"intr ^-":                  func(a *termios.Termios) { a.Cc[termios.VINTR] = termios.Disabled },
		"900":                      func(a *termios.Termios) { a.Ospeed = 900 },
		"ispeed 300 76800":         func(a *termios.Termios) { a.Ospeed = 76800 },
		"ospeed 250000":            func(a *termios.Termios) { a.Ospeed = 250000 },
		"ispeed 75":                func(a *termios.Termios) { a.Ispeed = 75 },
		"ispeed 75 ospeed 75":      func(a *termios.Termios) { a.Ospeed = 75 },
		"ispeed extb crt ospeed 0": func(a *termios.Termios) { a.Ispeed, a.Ospeed = 38400, 0 },
	} {
		want := termios.Default()
		change(&want)
		same(t, want, with(t, termios.Default(), words), words)
	}
}

func TestSaneKeepsTheCharactersLinuxLacks(t *testing.T) {
	a := with(t, termios.Default(), "erase2 ^H sane")
	assert.Equal(t, termios.Char(8), a.Cc[termios.VERASE2])
	assert.Equal(t, termios.Disabled, a.Cc[termios.VDSUSP])
}

func TestSttyErrorNamesTheWordAndChangesNothing(t *testing.T) {
	saved := termios.Default().Saved()
	for words, message := range map[string]string{
		"bogus":                  `unknown setting "bogus"`,
		"-bogus":                 `unknown setting "-bogus"`,
		"-intr ^A":               `unknown setting "-intr"`,
		"-cs8":                   `"-cs8": cs8 has no opposite`,
		"-sane":                  `"-sane": sane has no opposite`,
		"erase":                  `"erase" needs a value`,
		"erase ab":               `invalid value "ab" for "erase"`,
		"erase 0b1":              `invalid value "0b1" for "erase"`,
		"min 256":                `invalid value "256" for "min"`,
		"line 256":               `invalid value "256" for "line"`,
		"ospeed fast":            `invalid value "fast" for "ospeed"`,
		"12345":                  `unknown speed "12345"`,
		"rows 24":                `"rows" concerns the window size`,
		"size":                   `"size" concerns the window size`,
		"speed":                  `"speed" only prints`,
		"500:5:bf":               "3 fields instead of 36",
		"x" + saved:              `field 1, "x500"`,
		saved + "100":            `field 36, "0100"`,
		saved + ":":              `unknown field ""`,
		saved + ":eol=":          `unknown field "eol="`,
		saved + ":rows=1":        `unknown field "rows=1"`,
		saved + ":dsusp=0x100":   `field "dsusp=0x100"`,
		saved + ":ospeed=-38400": `field "ospeed=-38400"`,
	} {
		a := termios.Default()
		require.ErrorContains(t, a.Stty(strings.Fields("raw -echo "+words)...), message)
		same(t, termios.Default(), a, words)
	}
}

// These strings are a stored format: they must never change.
func TestSavedFormatIsFrozen(t *testing.T) {
	const chars = "3:1c:7f:15:4:0:1:0:11:13:1a:0:12:f:17:16:0:0:0:0:0:0:0:0:0:0:0:0:0:0:0:0"
	for words, saved := range map[string]string{
		"":                                  "500:5:bf:8a3b:" + chars,
		"115200":                            "500:5:10b2:8a3b:" + chars,
		"ispeed 75 ospeed 1200":             "500:5:200b9:8a3b:" + chars,
		"nl3 loblk crtsxoff pendin":         "500:10105:60bf:ca3b:" + chars,
		"erase2 ^H status ^T dsusp ^Y":      "500:5:bf:8a3b:" + chars + ":dsusp=0x19:status=0x14:erase2=0x8",
		"swtch ^@ eol ^@":                   "500:5:bf:8a3b:" + chars + ":eol=0x0:swtch=0x0",
		"line 12 ispeed 900 ospeed 3600":    "500:5:100010b0:8a3b:" + chars + ":ispeed=900:ospeed=3600:line=12",
		"erase2 ^@ ospeed 4294967295 evenp": "500:5:11a0:8a3b:" + chars + ":erase2=0x0:ospeed=4294967295",
	} {
		want := with(t, termios.Default(), words)
		assert.Equal(t, saved, want.Saved())
		same(t, want, with(t, randomSettings(seeded(1)), saved))
	}
}

func TestSavedRestoresAnySettings(t *testing.T) {
	r := seeded(2)
	for range 5000 {
		want := randomSettings(r)
		same(t, want, with(t, randomSettings(r), "ispeed 300 "+want.Saved()))
	}
}

func TestSavedByTheRealSttyKeepsAnUnusualSpeed(t *testing.T) {
	want := with(t, termios.Default(), "ospeed 250000")
	saved, _, _ := strings.Cut(want.Saved(), ":ospeed")
	same(t, want, with(t, want, "raw "+saved))
}

func TestStringShowsWhatLinuxLacksWhenSet(t *testing.T) {
	assert.NotContains(t, termios.Default().String(), "dsusp")
	text := with(t, termios.Default(), "ispeed 75 eol ^@ dsusp ^Y nl2 loblk pendin evenp").String()
	for _, part := range []string{"ispeed 75 baud; ospeed 38400 baud;", "eol = ^@;", "dsusp = ^Y;", " nl2 ", " loblk", " pendin", "\nparenb -parodd -cmspar cs7 "} {
		assert.Contains(t, text, part)
	}
}

func FuzzStty(f *testing.F) {
	f.Add(uint64(0), "raw -echo erase ^H min 0x10 ispeed 75 9600")
	f.Add(uint64(1), "sane eol 0177 bogus")
	f.Add(uint64(2), randomSettings(seeded(3)).Saved())
	f.Fuzz(func(t *testing.T, seed uint64, words string) {
		before := randomSettings(seeded(seed))
		a := before
		if err := a.Stty(strings.Split(words, " ")...); err != nil {
			same(t, before, a, "after %v", err)
			return
		}
		same(t, a, with(t, before, a.Saved()))
		require.Contains(t, a.String(), "intr = "+a.Cc[termios.VINTR].String()+";")
	})
}
