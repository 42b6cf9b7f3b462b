package wait

import "time"

// Deadline is a time that may be unset. One that has never been set takes only a word.
type Deadline struct{ at *time.Time }

// Deadlines are those of one end.
type Deadlines struct{ Read, Write Deadline }

// Set sets both.
func (d *Deadlines) Set(at time.Time) {
	d.Read.Set(at)
	d.Write.Set(at)
}

// Set sets it, or with the zero time clears it.
func (d *Deadline) Set(at time.Time) {
	if d.at == nil {
		d.at = new(time.Time)
	}
	*d.at = at
}

// Time returns the zero time for none.
func (d Deadline) Time() (at time.Time) {
	if d.at != nil {
		at = *d.at
	}
	return at
}

// Passed reports whether it is set, and has come.
func (d Deadline) Passed() bool { return d.at != nil && Expired(*d.at) }

// Expired is Passed for a plain time.
func Expired(deadline time.Time) bool { return !deadline.IsZero() && !time.Now().Before(deadline) }

// Earlier returns the earlier of two deadlines, where zero means none.
func Earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
