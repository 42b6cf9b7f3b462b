package transcript

import (
	"cmp"
	"slices"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// backlog is the input that waits for room. A START or STOP in it acts at once, so
// the discipline has to see it, but at a cost that does not grow with its length.
type backlog struct {
	waiting []byte
	added   int      // how many bytes have ever been added
	last    [256]int // what added became with the latest copy of each byte
	stale   bool     // showing it to the discipline again could have an effect
	view    []byte   // scratch for show
}

// lookWindow is how much waiting input a discipline remembers having seen.
const lookWindow = 64 << 10

// flowKeys are the bytes that can act while they wait: START, STOP, and the NUL
// that stands in for a disabled one.
type flowKeys [3]byte

func flowKeysOf(attr termios.Termios) flowKeys {
	return flowKeys{byte(max(attr.Cc[termios.VSTART], 0)), byte(max(attr.Cc[termios.VSTOP], 0)), 0}
}

func (b *backlog) add(text string, keys flowKeys) {
	b.waiting = append(b.waiting, text...)
	for _, c := range []byte(text) {
		b.added++
		b.last[c] = b.added
		b.stale = b.stale || slices.Contains(keys[:], c)
	}
}

// offer gives d what it has room for, and reports whether that was anything.
func (b *backlog) offer(d *ldisc.Discipline, keys flowKeys) bool {
	if len(b.waiting) == 0 {
		return false
	}
	// The echo of a larger batch might not fit in the screen's queue.
	const maxBatch = 8 << 10
	if n := d.Input(b.waiting[:min(len(b.waiting), maxBatch)]); n > 0 {
		b.waiting, b.stale = b.waiting[n:], len(b.waiting) > n
		return true
	}
	if b.stale {
		b.stale = false
		b.show(d, keys)
	}
	return false
}

// show lets d look ahead. Beyond the window only the last copy of each key
// matters, since a later START or STOP undoes an earlier one.
func (b *backlog) show(d *ldisc.Discipline, keys flowKeys) {
	if len(b.waiting) <= lookWindow {
		d.Lookahead(b.waiting)
		return
	}
	b.view = append(b.view[:0], b.waiting[:lookWindow]...)
	slices.SortFunc(keys[:], func(x, y byte) int { return cmp.Compare(b.last[x], b.last[y]) })
	for _, c := range slices.Compact(keys[:]) {
		if b.last[c] > b.added-len(b.waiting)+lookWindow {
			b.view = append(b.view, c)
		}
	}
	d.Lookahead(b.view)
}
