package bridge

import "github.com/softty/softty/termios"

// The kernel cannot hold all of a Termios. So its copy is never taken for the
// truth: only what a program has changed in it goes to the terminal.

// merge makes in a the changes that lead from one value to the other.
func merge(a *termios.Termios, from, to termios.Termios) {
	mergeBits(&a.Iflag, from.Iflag, to.Iflag)
	mergeBits(&a.Oflag, from.Oflag, to.Oflag)
	mergeBits(&a.Cflag, from.Cflag, to.Cflag)
	mergeBits(&a.Lflag, from.Lflag, to.Lflag)
	mergeValue(&a.Ispeed, from.Ispeed, to.Ispeed)
	mergeValue(&a.Ospeed, from.Ospeed, to.Ospeed)
	mergeValue(&a.Min, from.Min, to.Min)
	mergeValue(&a.Time, from.Time, to.Time)
	mergeValue(&a.Line, from.Line, to.Line)
	for i := range a.Cc {
		mergeValue(&a.Cc[i], from.Cc[i], to.Cc[i])
	}
}

func mergeBits[T ~uint32](word *T, from, to T) {
	changed := from ^ to
	*word = *word&^changed | to&changed
}

func mergeValue[T comparable](value *T, from, to T) {
	if from != to {
		*value = to
	}
}

// asKernelHolds returns a without what a pty would lose of it.
func asKernelHolds(a termios.Termios) termios.Termios {
	a.Cflag = a.Cflag&^termios.PARENB | termios.CS8 | termios.CREAD
	for i, c := range a.Cc {
		if i := termios.CharIndex(i); c == 0 || i == termios.VDSUSP || i == termios.VSTATUS || i == termios.VERASE2 {
			a.Cc[i] = termios.Disabled
		}
	}
	return a
}
