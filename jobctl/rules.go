package jobctl

// Rules are the points on which systems differ. Start from [Linux], [MacOS], [HPUX],
// [Illumos] or [V7], and change what you need.
//
// To free a terminal is to take it from the session that owns it, so that another
// can acquire it. TIOCGPGRP, TIOCSPGRP and TIOCGSID are the ioctls behind tcgetpgrp,
// tcsetpgrp and tcgetsid.
type Rules struct {
	// Sessionless is the rule from before job control. Any process without a
	// controlling terminal gets the first one it opens, and shares it with
	// whoever else has it. All of them get its signals, the SIGHUP of a
	// disconnect too. There is no foreground group, so no access is denied, and
	// no exit frees the terminal.
	Sessionless bool
	// SessionWide gives the terminal to every process of the session, so that
	// only the leader can give it up. Otherwise a process has it only by
	// inheritance from the leader that acquired it, and can give it up alone.
	SessionWide bool
	// OpenNeverAcquires leaves TIOCSCTTY as the only way to get a controlling
	// terminal. Otherwise a session leader gets the first free one that it opens.
	OpenNeverAcquires bool
	// CloseReleases frees the terminal at its last close. Under Sessionless its
	// processes can still open it as /dev/tty, but no longer get its signals.
	CloseReleases bool
	// ExitRevokes hangs up the terminal's open files when the leader exits.
	ExitRevokes bool

	// OrphanHangupReachesAll sends the SIGHUP of a newly orphaned group to every
	// member, as POSIX requires and Linux does. Otherwise only the stopped members
	// get it. SIGCONT goes to all either way. This switch is read from
	// [Table.Rules], since it applies with or without a terminal.
	OrphanHangupReachesAll bool

	// VforkHoldsSignals treats a child of vfork that has not called exec as if
	// it blocked SIGTTIN and SIGTTOU.
	VforkHoldsSignals bool
	// ModifyNeedsTOSTOP lets a background process change the terminal, unless the
	// terminal has the setting TOSTOP. Otherwise it gets SIGTTOU either way.
	ModifyNeedsTOSTOP bool

	// HangupContinues follows the SIGHUP that the leader gets at a disconnect
	// with SIGCONT.
	HangupContinues bool
	// HangupSuspends sends SIGTSTP to the foreground group at a disconnect,
	// unless that is the leader's group.
	HangupSuspends bool
	// HangupReleases frees the terminal at a disconnect. The group that was in
	// the foreground gets SIGHUP and SIGCONT when the leader exits.
	HangupReleases bool

	// PublicForeground answers TIOCGPGRP for any process, provided a session
	// owns the terminal. Otherwise it must be the caller's controlling terminal.
	PublicForeground bool
	// PublicSession answers TIOCGSID for any process in the same way.
	PublicSession bool
	// VacantIsEACCES fails TIOCGPGRP with EACCES when the foreground group has no
	// members, and TIOCGSID when there is no session. Otherwise the first gives
	// the departed group's id, and the second ENOTTY.
	VacantIsEACCES bool

	// ForegroundByPID lets TIOCSPGRP name any process of the session, even one
	// that leads no group yet, and fails it with ESRCH for an id that nothing has,
	// 0 included. Otherwise it gives EINVAL for 0, and EPERM for the others. The
	// terminal's signals go to whichever group that process later leads, even in
	// a new session.
	ForegroundByPID bool
	// BadGroupIsEPERM fails TIOCSPGRP with EPERM, not EINVAL, for a number that
	// cannot be a group's id.
	BadGroupIsEPERM bool
	// MissingGroupIsEINVAL fails TIOCSPGRP with EINVAL, not EPERM, for a group that
	// exists in no session.
	MissingGroupIsEINVAL bool
	// TerminalCheckedFirst makes TIOCSPGRP report ENOTTY when both the terminal and
	// the id are wrong. Otherwise it reports the id's error.
	TerminalCheckedFirst bool
	// OrphanIsENOTTY fails a TIOCSPGRP from an orphaned background group with
	// ENOTTY instead of EIO.
	OrphanIsENOTTY bool
}

// Linux returns the rules of a Linux pseudo-terminal. For those of a serial line,
// set CloseReleases and ExitRevokes.
func Linux() Rules {
	return Rules{
		OrphanHangupReachesAll: true, HangupContinues: true, HangupReleases: true,
		ForegroundByPID: true, OrphanIsENOTTY: true,
	}
}

// MacOS returns the rules of macOS. They have not been compared with a Mac.
func MacOS() Rules {
	return Rules{
		OpenNeverAcquires: true, CloseReleases: true, ExitRevokes: true, OrphanHangupReachesAll: true,
		MissingGroupIsEINVAL: true, TerminalCheckedFirst: true,
	}
}

// HPUX returns the rules of termio(7) in HP-UX 9 and 11i.
func HPUX() Rules {
	return Rules{
		SessionWide: true, CloseReleases: true, ExitRevokes: true, OrphanHangupReachesAll: true,
		VforkHoldsSignals: true, PublicSession: true, VacantIsEACCES: true,
	}
}

// Illumos returns the rules of termio(4I) in illumos.
func Illumos() Rules {
	return Rules{
		SessionWide: true, ModifyNeedsTOSTOP: true, HangupSuspends: true, OrphanHangupReachesAll: true,
		PublicForeground: true, PublicSession: true, BadGroupIsEPERM: true, TerminalCheckedFirst: true,
	}
}

// V7 returns the rules of tty(4) in Seventh Edition Unix.
func V7() Rules { return Rules{Sessionless: true, CloseReleases: true} }
