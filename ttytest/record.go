package ttytest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/ttytest/internal/xterm"
)

const (
	maxRecording = 64 << 20
	// shortestMasked is the length from which a secret is also looked for in the output.
	// A shorter one would match by chance.
	shortestMasked = 4
)

// recording is a run, kept until the test ends.
type recording struct {
	path         string
	began        time.Time
	size, latest termios.Winsize
	output       []byte
	events       []castEvent
	secrets      []string
	weight       int // of all that is kept, in bytes
}

type castEvent struct {
	at   time.Duration
	code string // asciicast's: "o", "i", "r" or "m"
	text string
	end  int // of the output so far
}

// Record saves the run from now on at path, when the test ends, as an asciicast v2 file
// for asciinema to play. It has the output, the keys and the resizes, up to 64 MiB.
//
// It leaves out what [Terminal.TypeSecret] types, and lines typed while echo is off. If
// the program shows such a secret, of four bytes or more, the file has asterisks.
func (t *Terminal) Record(path string) {
	t.tb.Helper()
	if t.recording != nil {
		t.fail("the run is already being recorded, to %s", t.recording.path)
	}
	r := &recording{path: path, began: time.Now(), size: t.line.size(), latest: t.line.size()}
	t.update(func() { t.recording = r })
}

// add is called under the lock, and does nothing on a nil recording.
func (r *recording) add(code, text string) {
	if r == nil || r.weight > maxRecording {
		return
	}
	if r.weight += len(text) + 64; r.weight > maxRecording {
		code, text = "m", "the recording is full"
	}
	if code == "o" {
		r.output, text = append(r.output, text...), ""
	}
	r.events = append(r.events, castEvent{time.Since(r.began), code, text, len(r.output)})
}

func (r *recording) addSize(size termios.Winsize) {
	if r != nil && size != r.latest {
		r.latest = size
		r.add("r", fmt.Sprintf("%dx%d", size.Cols, size.Rows))
	}
}

func (r *recording) addKeys(keys string, secret bool) {
	if !secret {
		r.add("i", keys)
		return
	}
	r.secrets = append(r.secrets, strings.FieldsFunc(keys, func(c rune) bool { return c < ' ' })...)
}

func (r *recording) mask(text []byte) {
	for _, secret := range r.secrets {
		if len(secret) >= shortestMasked {
			copy(text, bytes.ReplaceAll(text, []byte(secret), bytes.Repeat([]byte{'*'}, len(secret))))
		}
	}
}

func (r *recording) save() error {
	var file bytes.Buffer
	fmt.Fprintf(&file, `{"version": 2, "width": %d, "height": %d, "timestamp": %d, "env": {"TERM": %q}}`+"\n",
		r.size.Cols, r.size.Rows, r.began.Unix(), xterm.Name)
	r.mask(r.output)
	written := 0
	for _, e := range r.events {
		text := []byte(e.text)
		if e.code == "o" {
			end := wholeRunes(r.output, e.end)
			text, written = r.output[written:max(written, end)], max(written, end)
		} else {
			r.mask(text)
		}
		if len(text) > 0 {
			quoted, _ := json.Marshal(string(text)) // any string can be
			fmt.Fprintf(&file, "[%.6f, %q, %s]\n", e.at.Seconds(), e.code, quoted)
		}
	}
	if err := os.MkdirAll(filepath.Dir(r.path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(r.path, file.Bytes(), 0o666)
}

// wholeRunes moves a cut in p back to the start of the character that it falls in.
func wholeRunes(p []byte, cut int) int {
	for at := cut; at < len(p) && at >= 0 && cut-at < utf8.UTFMax; at-- {
		if utf8.RuneStart(p[at]) {
			return at
		}
	}
	return cut
}
