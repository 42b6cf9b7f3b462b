package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Config describes a new [Client]. The zero value suits a server that follows RFC 2217.
type Config struct {
	// Raw carries data only, as it is, for a server that speaks no Telnet. CTS, DSR and
	// carrier are then high while there is a connection.
	Raw bool
	// PollModem asks for the modem lines four times a second, for a server that does not
	// report their changes by itself.
	PollModem bool
	// Timeout is how long a connection may take, and then how long the server may take to
	// answer; 0 means 3 seconds. Only a server that does not answer at the start fails.
	Timeout time.Duration

	// Reconnect makes [Dial]'s client try again whenever it loses its connection, until it
	// is closed. The pause between tries grows from 0.1 to 5 seconds. The server is then given
	// the settings and lines of that moment. Output in between is lost, and counted.
	Reconnect bool
	// Dial makes [Dial]'s connections; nil means TCP. The DialContext methods of tls.Dialer
	// and ssh.Client fit.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)

	// Logf, if set, is told when the server refuses a setting, and when the connection is
	// lost or comes back. It must not call the Client.
	Logf func(format string, args ...any)
	// Trace gets a line of text, with the time, for all traffic and for each change of
	// settings, modem line and break. It calls the terminal A and the server's port B. A
	// slow Write slows the port.
	Trace io.Writer

	ignoreControl bool
}

const defaultTimeout = 3 * time.Second

// CheckURL returns the error that [Dial] would give for a bad URL, or nil.
func CheckURL(rawURL string) error {
	_, err := new(Config).takeURL(rawURL)
	return err
}

// takeURL adds the URL's options to c, and returns its host and port.
func (c *Config) takeURL(text string) (address string, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("bad URL %q: %w", text, err)
		}
	}()
	scheme, _, found := strings.Cut(strings.ToLower(text), "://")
	if !found || scheme != "rfc2217" && scheme != "socket" {
		return "", errors.New("it must begin with rfc2217:// or socket://")
	}
	u, err := url.Parse(text)
	if err != nil {
		return "", errors.Unwrap(err)
	}
	port, err := strconv.ParseUint(u.Port(), 10, 16)
	switch {
	case strings.Contains(u.Hostname(), ":") && !strings.HasPrefix(u.Host, "["):
		return "", errors.New("an IPv6 address needs brackets, as in [::1]:4000")
	case u.Hostname() == "":
		return "", errors.New("it needs a host")
	case err != nil || port == 0:
		return "", errors.New("it needs a port, from 1 to 65535")
	case u.User != nil:
		return "", errors.New("the protocol has no user or password")
	case u.Path != "" && u.Path != "/" || u.Fragment != "":
		return "", errors.New("only options, after a ?, can follow the port")
	}
	options, err := url.ParseQuery(u.RawQuery)
	if err != nil {
		return "", err
	}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		if err := c.takeOption(scheme, name, options.Get(name)); err != nil {
			return "", err
		}
	}
	c.Raw = c.Raw || scheme == "socket"
	return u.Host, nil
}

func (c *Config) takeOption(scheme, name, value string) error {
	switch {
	case name == "logging":
		if !slices.Contains([]string{"debug", "info", "warning", "error"}, value) {
			return fmt.Errorf("logging is debug, info, warning or error, not %q", value)
		}
	case name == "timeout":
		seconds, err := strconv.ParseFloat(value, 64)
		if sensible := seconds >= 0.001 && seconds <= 86400; err != nil || !sensible {
			return fmt.Errorf("timeout is a number of seconds from 0.001 to 86400, not %q", value)
		}
		c.Timeout = time.Duration(seconds * float64(time.Second))
	case scheme == "socket":
		return fmt.Errorf("unknown option %q; socket:// has timeout and logging", name)
	case name == "poll_modem":
		c.PollModem = true
	case name == "ign_set_control":
		c.ignoreControl = true
	default:
		return fmt.Errorf("unknown option %q; there are poll_modem, ign_set_control, timeout and logging", name)
	}
	return nil
}
