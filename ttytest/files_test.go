package ttytest_test

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

// testdata/v1.golden is a stored format. Every later version must match it.
const (
	storedGolden = "testdata/v1.golden"
	menuTop      = "\x1b]2;a \"menu\"\a\x1b[1;7;31m> 漢字\x1b[m\r\n"
	menuBottom   = "\x1b[32m  \x1b[38;2;1;2;3;48;5;200mok"
)

// golden compares, in fake time, a program that writes the pieces with a pause between them.
func golden(t *testing.T, path string, pause time.Duration, pieces ...string) (report string) {
	synctest.Test(t, func(*testing.T) {
		report = strings.Join(failures(func(tb testing.TB) {
			term, screen := small(tb)
			term.Go(func(f *tty.File) error {
				for _, piece := range pieces {
					time.Sleep(pause)
					_ = say(piece)(f)
				}
				return discard(f)
			})
			screen.Golden(path)
		}), "\n")
	})
	return report
}

func readFile(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

func tempFile(t *testing.T, text string) string {
	path := filepath.Join(testenv.TempDir(t), "screen.golden")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestGoldenHoweverItWasSaved(t *testing.T) {
	t.Setenv("TTYTEST_UPDATE", "")
	text := readFile(t, storedGolden)
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	wide, err := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+crlf)))
	require.NoError(t, err)
	for _, saved := range []string{text, crlf, "\ufeff" + crlf, string(wide), strings.TrimSpace(text), strings.ReplaceAll(text, "\n", " \n") + "\n"} {
		assert.Empty(t, golden(t, tempFile(t, saved), time.Second, menuTop, menuBottom), "%q", saved)
	}
}

func TestGoldenFailures(t *testing.T) {
	t.Setenv("TTYTEST_UPDATE", "")
	assert.Contains(t, golden(t, storedGolden, 0, menuTop, "  no"), `TTYTEST_UPDATE=1
- row  1 |  ok
+ row  1 |  no
- style 1 2-3 fg=#010203 bg=200
typed:`)
	// The screen passes through the right frame on its way to a wrong one.
	assert.Contains(t, golden(t, storedGolden, 90*time.Millisecond, menuTop, menuBottom, "!"), "+ row  1 |  ok!")
	for path, want := range map[string]string{
		"testdata/none.golden":                    "there is no golden file testdata/none.golden; if the screen is right, run the test with TTYTEST_UPDATE=1",
		tempFile(t, "hello\n"):                    "is not a golden screen",
		tempFile(t, "softty screen 1\n|No\xeb\n"): "save it as UTF-8",
		tempFile(t, ""):                           "is not a golden screen",
		tempFile(t, "softty screen 2\n"):          "reads only version 1",
	} {
		assert.Contains(t, golden(t, path, 0, "a"), want)
	}
}

func TestGoldenUpdateWaitsForTheWholeFrame(t *testing.T) {
	t.Setenv("TTYTEST_UPDATE", "1")
	for pause, pieces := range map[time.Duration][]string{
		400 * time.Millisecond: {"", "", menuTop, menuBottom},
		2 * time.Second:        {"old\x1b[?2026h\x1b[2J\x1b[H", menuTop, menuBottom + "\x1b[?2026l"},
		3 * time.Second:        {menuTop + menuBottom[:3], menuBottom[3:]},
	} {
		path := filepath.Join(testenv.TempDir(t), "new", "menu.golden")
		assert.Empty(t, golden(t, path, pause, pieces...))
		assert.Equal(t, readFile(t, storedGolden), readFile(t, path), pause)
	}
	path := filepath.Join(testenv.TempDir(t), "restless.golden")
	assert.Contains(t, golden(t, path, 300*time.Millisecond, strings.Split(strings.Repeat("\r/ \r- ", 20), " ")...), "never stayed still")
	assert.NoFileExists(t, path)
}

func TestRecord(t *testing.T) {
	path := filepath.Join(testenv.TempDir(t), "casts", "login.cast")
	synctest.Test(t, func(t *testing.T) {
		term := ttytest.New(t, tty.Config{})
		term.Record(path)
		term.Go(func(f *tty.File) error {
			buf := make([]byte, 99)
			_, err := f.Read(buf)
			err = errors.Join(err, stty(f, termios.Now, "-echo"), say("\xe2\x82")(f))
			n, _ := f.Read(buf)
			time.Sleep(1500 * time.Millisecond)
			err = errors.Join(err, say("\xac was "+string(buf[:3]))(f))
			time.Sleep(time.Second)
			return errors.Join(err, say(string(buf[3:n]))(f), discard(f))
		})
		term.Type("guest\r")
		term.Expect("\x82")
		term.TypeSecret("sesame\r")
		term.Expect("sesame\r\n")
		term.Type("pin\r")
		term.Resize(5, 6)
	})
	lines := strings.Split(strings.TrimSpace(readFile(t, path)), "\n")
	var header struct{ Version, Width, Height int }
	require.NoError(t, json.Unmarshal([]byte(lines[0]), &header))
	assert.Equal(t, struct{ Version, Width, Height int }{2, 80, 24}, header)
	byCode := map[string]string{}
	for _, line := range lines[1:] {
		var at float64
		var code, text string
		require.NoError(t, json.Unmarshal([]byte(line), &[]any{&at, &code, &text}))
		byCode[code] += text
	}
	assert.Equal(t, map[string]string{"i": "guest\r", "o": "guest\r\n€ was ******\r\n", "r": "6x5"}, byCode)
	assert.Contains(t, lines, `[1.500000, "o", "€ was ***"]`)

	got := failures(func(tb testing.TB) { ttytest.New(tb, tty.Config{}).Record(filepath.Join(path, "under-a-file")) })
	require.Len(t, got, 1)
	assert.Contains(t, got[0], "cannot save the recording")
}
