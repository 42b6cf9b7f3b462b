package transcript_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/transcript"
)

func parse(text string) (*transcript.File, error) {
	return transcript.Parse("f", strings.NewReader(text))
}

func TestRecordedCases(t *testing.T) {
	paths, err := filepath.Glob("../testdata/cases/*.txt")
	require.NoError(t, err)
	total := 0
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		f, err := transcript.Parse(path, strings.NewReader(string(text)))
		require.NoError(t, err)
		respelt := strings.NewReplacer("\r\n", "\n", `\x07`, `\a`).Replace(string(text))
		assert.True(t, f.String() == respelt, "%s prints differently", path)
		for _, c := range f.Cases {
			played, err := c.Play()
			require.NoError(t, err)
			assert.Empty(t, c.Diff(played))
		}
		total += len(f.Cases)
	}
	assert.GreaterOrEqual(t, total, 799+528)
}

const sample = `# About the file, with 😀.

# About the case.
case timer
stty -icanon -echo min 3 time 5
await 8
wait 1h0m0s
# The first byte starts the timer.
type "a"
wait 499ms
read 1
> again
wait 1ms
> data "a"
# The end.

case faults
stty raw -echo parmrk inpck
break
parity "a"
framing "b"
read 2000000000
> data "\xff\x00\x00\xff\x00a\xff\x00b"
stty brkint
break
> signal SIGINT

case signals-do-not-merge
dialect v7
stty -raw -echo
paste "\x1c\x7f\x1c"
> signal SIGQUIT
> signal SIGINT
> signal SIGQUIT

# After everything.
`

func TestActions(t *testing.T) {
	f, err := parse(sample)
	require.NoError(t, err)
	for i, c := range f.Cases {
		f.Cases[i], err = c.Play()
		require.NoError(t, err)
	}
	assert.Equal(t, sample, f.String())
}

func TestWaitingInputAndOutput(t *testing.T) {
	x := func(n int) string { return strings.Repeat("x", n) }
	f, err := parse(fmt.Sprintf(`case big
stty -icanon -echo
write %[1]q
> screen %[1]q
type "\x13"
write %[1]q
paste %[1]q
read 9999
> data %[2]q
type "\x11"
> screen %[1]q
flush in
read 1
> again`, x(200_000), x(4095)))
	require.NoError(t, err)
	played, err := f.Cases[0].Play()
	require.NoError(t, err)
	assert.Zero(t, len(f.Cases[0].Diff(played)))
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var b []byte
	for _, u := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, u)
	}
	return string(b)
}

func TestSavedForms(t *testing.T) {
	crlf := strings.ReplaceAll(sample, "\n", "\r\n")
	for name, text := range map[string]string{
		"CRLF":             crlf,
		"CR":               strings.ReplaceAll(sample, "\n", "\r"),
		"BOM":              "\ufeff" + sample,
		"UTF-16LE":         inUTF16(binary.LittleEndian, "\ufeff"+crlf),
		"UTF-16BE":         inUTF16(binary.BigEndian, "\ufeff"+sample),
		"UTF-16, no BOM":   inUTF16(binary.LittleEndian, sample),
		"blanks":           strings.ReplaceAll(sample, "\n", " \t\n\t"),
		"tabs":             strings.NewReplacer("stty ", "stty\t", "> data ", ">\tdata\t", " -echo", "\t -echo").Replace(sample),
		"no final newline": strings.TrimSpace(sample),
		"other literals":   strings.ReplaceAll(sample, `"a"`, `"\141"`),
	} {
		f, err := parse(text)
		require.NoError(t, err, name)
		assert.Equal(t, sample, f.String(), name)
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"type \"a\"":                        `f:1: want "case NAME"`,
		"case":                              "f:1: case: want a name",
		"case c\n> again":                   "f:2: a result must follow",
		"case c\njump":                      `f:2: unknown action "jump"`,
		"case c\ntype a":                    "f:2: type: want one Go string",
		"case c\ntype 'a'":                  "f:2: type: want one Go string",
		"case c\ntype":                      "f:2: type: want one Go string",
		"case c\ntype \"\xe9\"":             "f:2: type: the string is not UTF-8",
		"case c\nread -1":                   "f:2: read: size -1 is negative",
		"case c\nread 99999999999999999999": "f:2: read: size 99999999999999999999 is out of range",
		"case c\nawait":                     "f:2: await: want a number",
		"case c\nwait 5":                    "f:2: wait: want a time",
		"case c\nwait -1s":                  "f:2: wait: time -1s is negative",
		"case c\ninq 1":                     "f:2: inq takes no argument",
		"case c\nflush":                     "f:2: flush: want in, out or both",
		"case c\nflow on":                   "f:2: flow: want ooff",
		"case c\nstty":                      "f:2: stty: want at least one",
		"case c\nstty bogus":                "bogus",
		"case c\ndialect vms":               `f:2: unknown dialect "vms"`,
		"case c\ninq\ndialect v7":           "f:3: dialect must be the first",
		"case c\nawait 1\nawait 1":          "f:3: await: the previous",
		"c\x00\n\x00c":                      "f:2: the UTF-16 text ends",
	} {
		f, err := parse(text)
		if err == nil {
			_, err = f.Cases[0].Play()
		}
		assert.ErrorContains(t, err, want, "%q", text)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add("  #\x00a\n")
	f.Add("case c\nstty extproc\npaste \"a\\x13\\t\"\nflow ooff\nwrite `b`\nflush both\ninq\n> count 0\n")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := parse(text)
		if err != nil {
			require.Regexp(t, `^f:\d+: `, err.Error())
			return
		}
		again, err := parse(file.String())
		require.NoError(t, err)
		require.Equal(t, file.String(), again.String())
		for _, c := range file.Cases {
			if _, err := c.Play(); err != nil {
				require.Regexp(t, `^f:\d+: `, err.Error())
			}
		}
	})
}
