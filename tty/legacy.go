package tty

import (
	"fmt"
	"syscall"

	"github.com/softty/softty/termios"
)

// This file holds the typed calls for the structures that came before termios.
// Each works in every dialect: one that lacks the structure borrows the rules of
// a system that has it.

// getView carries out r, which shows the settings as a T.
func getView[T any](f *File, r termios.Request, get func(*termios.ABI, termios.Termios) (T, error)) (view T, err error) {
	a, err := query(f, r, f.t.ld.Attr)
	if err != nil {
		return view, err
	}
	return get(f.t.dialect.abiFor(r), a)
}

// setView carries out r, which changes the settings through a T.
func setView[T any](f *File, r termios.Request, set func(*termios.ABI, *termios.Termios, T) error, view T) error {
	return f.updateAttr(r, func(a *termios.Termios) error { return set(f.t.dialect.abiFor(r), a, view) })
}

// Termio returns the settings in System V's older form (TCGETA).
func (f *File) Termio() (termios.Termio, error) {
	return getView(f, termios.TCGETA, (*termios.ABI).Termio)
}

// SetTermio changes what a Termio holds, and keeps the rest (TCSETA, TCSETAW,
// TCSETAF).
func (f *File) SetTermio(when termios.When, tio termios.Termio) error {
	r, err := requestFor(when, termios.TCSETA, termios.TCSETAW, termios.TCSETAF)
	if err != nil {
		return err
	}
	return setView(f, r, (*termios.ABI).SetTermio, tio)
}

// Sgttyb returns the settings in V7's form (TIOCGETP, gtty).
func (f *File) Sgttyb() (termios.Sgttyb, error) {
	return getView(f, termios.TIOCGETP, (*termios.ABI).Sgttyb)
}

// SetSgttyb changes the settings through V7's form. When is termios.Flush
// (TIOCSETP, stty) or termios.Now (TIOCSETN).
func (f *File) SetSgttyb(when termios.When, sg termios.Sgttyb) error {
	switch when {
	case termios.Now:
		return setView(f, termios.TIOCSETN, (*termios.ABI).SetSgttyb, sg)
	case termios.Flush:
		return setView(f, termios.TIOCSETP, (*termios.ABI).SetSgttyb, sg)
	}
	return fmt.Errorf("an sgttyb is set with termios.Now or Flush, not %d: %w", when, syscall.EINVAL)
}

// Tchars returns V7's special characters (TIOCGETC).
func (f *File) Tchars() (termios.Tchars, error) {
	return getView(f, termios.TIOCGETC, (*termios.ABI).Tchars)
}

// SetTchars changes V7's special characters (TIOCSETC).
func (f *File) SetTchars(c termios.Tchars) error {
	return setView(f, termios.TIOCSETC, (*termios.ABI).SetTchars, c)
}

// Ltchars returns the special characters that BSD added (TIOCGLTC).
func (f *File) Ltchars() (termios.Ltchars, error) {
	return getView(f, termios.TIOCGLTC, (*termios.ABI).Ltchars)
}

// SetLtchars changes the special characters that BSD added (TIOCSLTC). On HP-UX it fails
// with EINVAL unless all but Susp and Dsusp are disabled.
func (f *File) SetLtchars(c termios.Ltchars) error {
	return setView(f, termios.TIOCSLTC, (*termios.ABI).SetLtchars, c)
}

// LocalMode returns the flags that BSD added to V7's (TIOCLGET).
func (f *File) LocalMode() (termios.LocalMode, error) {
	return getView(f, termios.TIOCLGET, (*termios.ABI).LocalMode)
}

// SetLocalMode changes the flags that BSD added to V7's: those in mask get the values that
// they have in mode. So TIOCLBIS is SetLocalMode(bits, bits), TIOCLBIC is
// SetLocalMode(bits, 0), and TIOCLSET has every bit in mask.
func (f *File) SetLocalMode(mask, mode termios.LocalMode) error {
	abi := f.t.dialect.abiFor(termios.TIOCLSET)
	return f.updateAttr(termios.TIOCLSET, func(a *termios.Termios) error {
		old, err := abi.LocalMode(*a)
		if err != nil {
			return err
		}
		return abi.SetLocalMode(a, old&^mask|mode&mask)
	})
}

// Discipline returns the number of the line discipline (TIOCGETD). Only 0 exists.
func (f *File) Discipline() (int, error) { return 0, f.apply(termios.TIOCGETD, func() {}) }

// SetDiscipline selects a line discipline (TIOCSETD). Any but 0 fails, with ENXIO
// on V7 and macOS, and otherwise with EINVAL.
func (f *File) SetDiscipline(n int) error {
	return f.request(termios.TIOCSETD, func(*call) error { return f.t.dialect.abiFor(termios.TIOCSETD).CheckDiscipline(n) })
}

// CloseOnExec reports whether the host should close f when its process execs.
func (f *File) CloseOnExec() (on bool, err error) {
	err = f.local(func() { on = f.cloexec })
	return on, err
}

// SetCloseOnExec sets whether the host should close f when its process execs (FIOCLEX,
// FIONCLEX). The flag belongs to this descriptor alone, and is clear in one made by
// [File.Dup].
func (f *File) SetCloseOnExec(on bool) error { return f.local(func() { f.cloexec = on }) }
