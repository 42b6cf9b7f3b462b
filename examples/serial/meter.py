"""Read a meter on a serial port: an ordinary pyserial program."""
import sys
import termios

import serial

with serial.Serial(sys.argv[1], 1200, bytesize=7, parity="E", timeout=30) as port:
    if not port.dsr:
        sys.exit("the meter is off")
    attr = termios.tcgetattr(port)
    attr[0] = attr[0] & ~termios.IGNPAR | termios.INPCK | termios.PARMRK
    termios.tcsetattr(port, termios.TCSANOW, attr)

    port.send_break()  # wakes the meter
    while True:
        port.write(b"READ\n")
        answer = port.readline()
        if b"\xff\x00" not in answer:
            break
        print("parity error, asking again")
    print(answer.decode().strip())
