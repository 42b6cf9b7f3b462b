// Package remote makes a [tty.Terminal] the near end of a serial port on the network. The
// far end is a server of RFC 2217, such as ser2net, esptool's or a serial device server.
//
//	t, err := tty.New(tty.Config{Attr: &raw})
//	client, err := remote.Dial(ctx, t, "rfc2217://pi:4000", remote.Config{})
//	defer client.Close()
//	port, err := ttyserial.Open(t, &serial.Mode{BaudRate: 115200})
//
// Whatever uses the terminal then uses the remote port: a [tty.File], a serial.Port from
// package ttyserial or, on Linux, any program, through a Port of package wrap. Make the
// terminal raw first, or it will echo what the device sends before the port is opened.
//
// Speed, size, parity, stop bits, flow control, DTR, RTS, breaks and flushes go to the server
// in order with the data. CTS, DSR, carrier, ring, breaks and line errors come back. A slow
// side slows the other.
//
// The protocol has no encryption and no login. For TLS or SSH, set [Config.Dial] or use [Join].
package remote
