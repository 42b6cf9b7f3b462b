package ttyserial_test

import (
	"bufio"
	"fmt"
	"log"

	"go.bug.st/serial"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttyserial"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// A driver talks to a simulated meter, at the speed of a real line.
func Example() {
	host, meter := must(tty.New(tty.Config{Paced: true})), must(tty.New(tty.Config{Paced: true}))
	cable := must(tty.NewCable(host, meter, tty.CableConfig{}))
	defer func() { _ = cable.Close() }()
	mode := &serial.Mode{BaudRate: 19200, DataBits: 7, Parity: serial.EvenParity}
	driver, device := must(ttyserial.Open(host, mode)), must(ttyserial.Open(meter, mode))

	go func() {
		must(bufio.NewReader(device).ReadString('?'))
		must(device.Write([]byte("230.4 V\n")))
	}()
	must(driver.Write([]byte("VOLT?")))
	fmt.Print(must(bufio.NewReader(driver).ReadString('\n')))
	// Output: 230.4 V
}
