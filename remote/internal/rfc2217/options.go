package rfc2217

// option is the number of a Telnet option.
type option byte

const (
	binary     option = 0
	echo       option = 1
	noGoAhead  option = 3
	timingMark option = 6
	comPort    option = 44
)

// agreement is the state of an option in one direction.
type agreement uint8

const (
	unwanted agreement = iota
	welcome            // we agree if we are asked
	asked
	agreed
	refused
)

// options is what has been negotiated. A request is answered only if it changes
// something, or is turned down, so that two ends never answer each other for ever.
type options struct {
	ours, theirs [comPort + 1]agreement
}

// offer appends our requests.
func (o *options) offer(to []byte) []byte {
	o.theirs[echo] = welcome // it only means that the server's device may echo
	for _, each := range []option{binary, noGoAhead, comPort} {
		o.ours[each], o.theirs[each] = asked, asked
		to = appendVerb(appendVerb(to, will, each), do, each)
	}
	return to
}

// take acts on the server's verb, and returns our answer, or 0.
func (o *options) take(v verb, which option) (answer verb) {
	side, yes, no := &o.theirs, do, dont
	if v == do || v == dont {
		side, yes, no = &o.ours, will, wont
	}
	wanted := v == do || v == will
	if int(which) >= len(side) || side[which] == unwanted {
		if wanted {
			return no
		}
		return 0
	}
	was := side[which]
	if wanted {
		if side[which] = agreed; was == welcome || was == refused {
			return yes
		}
	} else if side[which] = refused; was == agreed {
		return no
	}
	return 0
}
