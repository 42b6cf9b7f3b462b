package termios_test

import (
	"fmt"
	"log"

	"github.com/softty/softty/termios"
)

func ExampleTermios_Stty() {
	a := termios.Default()
	if err := a.Stty("-echo", "erase", "^H"); err != nil {
		log.Fatal(err)
	}
	fmt.Println(a.Lflag&termios.ECHO != 0, a.Cc[termios.VERASE])
	fmt.Println(a.Stty("raw", "bogus"))
	// Output:
	// false ^H
	// stty: unknown setting "bogus"
}

func ExampleTermios_Saved() {
	a := termios.Default()
	saved := a.Saved()
	a.MakeRaw()
	if err := a.Stty(saved); err != nil {
		log.Fatal(err)
	}
	fmt.Println(a == termios.Default())
	// Output: true
}

func ExampleTermios_DecodeSSH() {
	a := termios.Default()
	modes := []byte{3, 0, 0, 0, 8, 0} // VERASE is 8, then TTY_OP_END
	if err := a.DecodeSSH(modes); err != nil {
		log.Fatal(err)
	}
	fmt.Println(a.Cc[termios.VERASE])
	// Output: ^H
}

func ExampleABI_Lookup() {
	info, _ := termios.LinuxABI().Lookup(0x5403)
	fmt.Println(info.Request, info.Size, info.Drains, info.Flushes)
	// Output: TCSETSW 36 true false
}

func ExampleABI_Encode() {
	sgttyb := make([]byte, 6)
	if err := termios.V7ABI().Encode(termios.TIOCGETP, termios.Default(), sgttyb); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%o\n", sgttyb)
	// Output: [17 17 177 25 30 0]
}
