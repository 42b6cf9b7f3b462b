package testpty

import (
	"slices"
	"strings"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/transcript"
)

// Compare plays c on the software terminal and on the kernel, leaving out the
// steps that a pty cannot judge. It returns the kernel's record, and the
// differences with the kernel's results as the expected ones.
func Compare(c transcript.Case) (kernel transcript.Case, diff string, err error) {
	if c, err = judgeable(c); err != nil {
		return c, "", err
	}
	ours, err := c.Play()
	if err != nil {
		return c, "", err
	}
	if i := slices.IndexFunc(ours.Steps, releasesRace); i >= 0 {
		ours.Steps = ours.Steps[:i]
	}
	if kernel, err = Play(ours); err != nil {
		return c, "", err
	}
	return kernel, kernel.Diff(ours), nil
}

// releasesRace reports whether a step let in waiting input that raised a signal
// and echoed more than one key. Such input comes in several batches, and the
// signal races with the echo of the earlier ones.
func releasesRace(s transcript.Step) bool {
	has := func(prefix string, longerThan int) bool {
		return slices.ContainsFunc(s.Results, func(r string) bool { return strings.HasPrefix(r, prefix) && len(r) > longerThan })
	}
	return s.Verb != transcript.Type && s.Verb != transcript.Paste && has("signal", 0) && has("screen", len(`screen "^\\"`))
}

// longText is the amount of pasted text whose echo, when erased or reprinted,
// may overrun the kernel's echo buffer. longPaste is the length of a paste whose
// echo may be sent before the paste ends.
const longText, longPaste = 400, 100

// judgeable removes from a case what a pty cannot judge.
func judgeable(c transcript.Case) (transcript.Case, error) {
	steps, attr, pasted := c.Steps, termios.Default(), 0
	c.Steps = nil
	for _, s := range steps {
		switch {
		case s.Verb == transcript.Stty:
			if err := attr.Stty(strings.Fields(s.Text)...); err != nil {
				return c, err
			}
		case s.Verb == transcript.Write, s.Verb == transcript.Flow && s.Text[0] == 'i':
			// A stopped pty refuses what a real line would queue or send.
			results, err := probe(c, transcript.Action{Verb: transcript.Write, Text: "x"})
			if err != nil {
				return c, err
			}
			if len(results) == 0 {
				continue
			}
		case s.Verb == transcript.Paste && (len(s.Text) > longPaste || mayRestart(attr, s.Text)):
			if len(s.Text) > longPaste {
				s.Text = withoutOverruns(attr, s.Text)
			}
			results, err := probe(c, s.Action)
			if err != nil {
				return c, err
			}
			if len(results) > 0 && strings.HasPrefix(results[len(results)-1], "signal") {
				s.Verb = transcript.Type
			}
			pasted += len(s.Text)
		case s.Verb == transcript.Type && pasted > longText:
			s.Text = withoutOverruns(attr, s.Text)
		}
		const editedElsewhere = termios.EXTPROC | termios.ICANON
		if pasted > 4000 && attr.Lflag&editedElsewhere == editedElsewhere {
			break // a full queue then loses track of its own length
		}
		c.Steps = append(c.Steps, s)
	}
	return c, nil
}

// withoutOverruns removes the keys with which Linux, on a long line, overruns
// one of its buffers.
func withoutOverruns(attr termios.Termios, text string) string {
	return string(slices.DeleteFunc([]byte(text), func(c byte) bool {
		if c == 0xff && attr.Iflag&termios.PARMRK != 0 {
			return true
		}
		return attr.Lflag&termios.ECHO != 0 && (mayBe(c, attr.Cc[termios.VREPRINT]) || mayBe(c, attr.Cc[termios.VWERASE]) ||
			mayBe(c, attr.Cc[termios.VKILL]) && attr.Lflag&termios.ECHOKE != 0)
	}))
}

// mayBe reports whether some input mapping could turn c into key.
func mayBe(c byte, key termios.Char) bool {
	const folded = 0xa0 // by ISTRIP and IUCLC
	newline := func(c byte) bool { return c&0x7f == '\r' || c&0x7f == '\n' }
	return c|folded == byte(key)|folded || newline(c) && newline(byte(key))
}

// mayRestart reports whether a paste may send echo before its end, where a later
// signal in it may or may not flush that echo from the master.
func mayRestart(attr termios.Termios, text string) bool {
	if attr.Lflag&termios.NOFLSH != 0 || attr.Iflag&termios.IXON == 0 {
		return false
	}
	return attr.Iflag&termios.IXANY != 0 || slices.ContainsFunc([]byte(text), func(c byte) bool {
		return mayBe(c, attr.Cc[termios.VSTART])
	})
}

// probe returns what a would cause on the software terminal after c.
func probe(c transcript.Case, a transcript.Action) ([]string, error) {
	c.Steps = append(slices.Clip(c.Steps), transcript.Step{Action: a})
	c, err := c.Play()
	if err != nil {
		return nil, err
	}
	return c.Steps[len(c.Steps)-1].Results, nil
}

// Shrink removes steps, stty words and bytes from c for as long as fails holds.
func Shrink(c transcript.Case, fails func(transcript.Case) bool) transcript.Case {
	try := func(i int, with ...transcript.Step) bool {
		smaller := c
		smaller.Steps = slices.Concat(c.Steps[:i], with, c.Steps[i+1:])
		if !fails(smaller) {
			return false
		}
		c = smaller
		return true
	}
	for size := -1; size != len(c.String()); {
		size = len(c.String())
		for i := len(c.Steps) - 1; i >= 0; i-- {
			if !try(i) {
				shrinkText(c.Steps[i], func(s transcript.Step) bool { return try(i, s) })
			}
		}
	}
	return c
}

func shrinkText(s transcript.Step, try func(transcript.Step) bool) {
	var parts []string
	var separator string
	switch s.Verb {
	case transcript.Stty:
		separator = " "
		for words := strings.Fields(s.Text); len(words) > 0; {
			n := 1
			if words[0] == "min" || words[0] == "time" || slices.Contains(charWords, words[0]) {
				n = min(2, len(words))
			}
			parts, words = append(parts, strings.Join(words[:n], " ")), words[n:]
		}
	case transcript.Type, transcript.Paste, transcript.Write:
		for i := range len(s.Text) {
			parts = append(parts, s.Text[i:i+1])
		}
	}
	// Long text is there to reach a limit, so fine cuts would be wasted on it.
	for cut := len(parts) / 2; cut > len(parts)/32; cut /= 2 {
		for at := 0; at+cut <= len(parts) && cut < len(parts); {
			fewer := slices.Concat(parts[:at], parts[at+cut:])
			if s.Text = strings.Join(fewer, separator); try(s) {
				parts = fewer
			} else {
				at += cut
			}
		}
	}
}
