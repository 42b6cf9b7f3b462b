package ldisc

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mattn/go-runewidth"
)

// sample returns 64 KiB of lines, each of up to maxWords words and then end.
func sample(maxWords int, end string, words ...string) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	var text []byte
	for len(text) < 64<<10 {
		for range random.IntN(maxWords + 1) {
			text = append(text, words[random.IntN(len(words))]...)
		}
		text = append(text, end...)
	}
	return text
}

func plainLines(end string) []byte {
	return []byte(strings.Repeat(strings.Repeat("x", 79)+end, 64<<10/80))
}

type benchLoad struct {
	name   string
	text   []byte
	config Config
}

func runLoads(b *testing.B, loads []benchLoad, step func(d *Discipline, text, buf []byte) int) {
	for _, load := range loads {
		b.Run(load.name, func(b *testing.B) {
			d, err := New(load.config)
			if err != nil {
				b.Fatal(err)
			}
			buf := make([]byte, 32<<10)
			b.SetBytes(int64(len(load.text)))
			b.ReportAllocs()
			for b.Loop() {
				for text := load.text; len(text) > 0; {
					text = text[step(d, text, buf):]
					for d.ReadOutput(buf) > 0 {
					}
				}
			}
			if dropped := d.Dropped(); dropped != (Dropped{}) {
				b.Fatalf("dropped %+v", dropped)
			}
		})
	}
}

// BenchmarkCookedInput types lines, reads them one by one, and reads their echo.
func BenchmarkCookedInput(b *testing.B) {
	words := []string{"ls ", "-l ", "git ", "commit ", "the ", "./src/main.go ", "x ", "café ", "naïve ", "日本語 ", "👍 ", "\t", "\x1b[A"}
	typed := sample(8, "\r", words...)
	runLoads(b, []benchLoad{
		{name: "plain", text: plainLines("\r")},
		{name: "mixed", text: typed},
		{name: "corrected", text: sample(8, "\r", append(words, "fiel\x7f\x7fle ")...)},
		{name: "macos", text: typed, config: Config{Dialect: MacOS()}},
		{name: "wide", text: typed, config: Config{Width: runewidth.StringWidth}},
	}, func(d *Discipline, text, buf []byte) int {
		n := d.Input(text)
		for d.HasInput() {
			d.Take(buf)
		}
		return n
	})
}

// BenchmarkKeys types one key at a time.
func BenchmarkKeys(b *testing.B) {
	runLoads(b, []benchLoad{{name: "plain", text: plainLines("\r")}}, func(d *Discipline, text, buf []byte) int {
		n := d.Input(text[:1])
		d.Take(buf)
		return n
	})
}

// BenchmarkOutput writes in pieces of 4 KiB, and reads the screen.
func BenchmarkOutput(b *testing.B) {
	words := []string{"\x1b[1;32mok\x1b[0m ", "\x1b[31mFAIL\x1b[0m ", "main.go:12: ", "\t", "✓ ", "│ ", "passed ", "0.02s "}
	redraw := sample(8, "\x1b[K\x1b[12;1H", words...)
	runLoads(b, []benchLoad{
		{name: "plain", text: plainLines("\n")},
		{name: "coloured", text: sample(8, "\n", words...)},
		{name: "redraw", text: redraw},
		{name: "wide", text: redraw, config: Config{Width: runewidth.StringWidth}},
	}, func(d *Discipline, text, _ []byte) int { return d.Write(text[:min(len(text), 4096)]) })
}
