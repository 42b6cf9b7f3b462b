"""Prints what a serial port does with its output looped back to its input.

uart.recorded is this script's output on a 16550A (QEMU's) under Debian's Linux 6.12:
    python3 uart.py /dev/ttyS1 0x8000
The second argument is the modem bit that loops the chip back; a plug needs none.
"""
import errno, fcntl, os, select, struct, sys, termios as T, tty

PATH, LOOP = sys.argv[1], int(sys.argv[2], 0)
TIOCGEXCL, TIOCSERGETLSR, TIOCGRS485, TCGETS2, TCSETS2 = 0x80045440, 0x5459, 0x542E, 0x802C542A, 0x402C542B
SERIAL = struct.Struct("iiIiiiiiHBBiHHPHIL")
FIELDS = "type line port irq flags fifo divisor base close_delay io pad hub6 closing_wait a b c d e".split()
LINES = {"DTR": T.TIOCM_DTR, "RTS": T.TIOCM_RTS, "CTS": T.TIOCM_CTS, "DSR": T.TIOCM_DSR}

def opened():
    fd = os.open(PATH, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    put(fd, T.TIOCMBIS, LOOP)
    return fd
def get(fd, request): return struct.unpack("I", fcntl.ioctl(fd, request, bytes(4)))[0]
def put(fd, request, value): fcntl.ioctl(fd, request, struct.pack("I", value))
def lines(fd): return [name for name, bit in LINES.items() if get(fd, T.TIOCMGET) & bit]
def serial(fd): return dict(zip(FIELDS, SERIAL.unpack(fcntl.ioctl(fd, T.TIOCGSERIAL, bytes(SERIAL.size)))))
def set_serial(fd, **changes):
    try: fcntl.ioctl(fd, T.TIOCSSERIAL, SERIAL.pack(*(serial(fd) | changes).values()))
    except OSError as e: return errno.errorcode[e.errno]
    return "ok"
def traffic(fd): return struct.unpack("20i", fcntl.ioctl(fd, T.TIOCGICOUNT, bytes(80)))[4:11]
def speed(fd): return struct.unpack_from("I", fcntl.ioctl(fd, TCGETS2, bytes(44)), 40)[0]
def change(fd, baud=None, off=0, on=0):
    a = T.tcgetattr(fd)
    a[2] = a[2] & ~off | on
    if baud is not None: a[4] = a[5] = baud
    T.tcsetattr(fd, T.TCSANOW, a)
def echo(fd, data):
    os.write(fd, data)
    got = b""
    while len(got) < len(data) and select.select([fd], [], [], 20)[0]: got += os.read(fd, 99)
    return got

fd = opened()
print("first settings", oct(T.tcgetattr(fd)[2]), speed(fd), lines(fd))
tty.setraw(fd)
print("chip", {k: v for k, v in serial(fd).items() if k in ("type", "fifo", "divisor", "base", "close_delay", "closing_wait")})
print("rs485", any(fcntl.ioctl(fd, TIOCGRS485, b"\xff" * 32)), "empty", get(fd, TIOCSERGETLSR), "counts", traffic(fd))
print("echo", echo(fd, b"hello"), "counts", traffic(fd))

for name in "DTR", "RTS":
    put(fd, T.TIOCMBIC, LINES[name])
    print("without", name, lines(fd))
second = opened()
print("a second open", lines(fd))
put(fd, T.TIOCMBIC, T.TIOCM_RTS)
os.close(second)
print("its close", lines(fd))

flags = serial(fd)["flags"]
print("low latency", set_serial(fd, flags=flags | 0x2000), hex(serial(fd)["flags"] & 0x3030))
change(fd, T.B38400)
print("divisor", set_serial(fd, flags=flags | 0x2030, divisor=3), serial(fd)["divisor"], speed(fd), echo(fd, b"divided"))
print("bad base", set_serial(fd, base=9599), serial(fd)["base"], "bad type", set_serial(fd, type=-1))
for rate in 31250, 12345:
    a = bytearray(fcntl.ioctl(fd, TCGETS2, bytes(44)))
    struct.pack_into("I", a, 8, struct.unpack_from("I", a, 8)[0] & ~0o10017 | 0o10000)
    struct.pack_into("2I", a, 36, rate, rate)
    fcntl.ioctl(fd, TCSETS2, bytes(a))
    print("custom speed", speed(fd), echo(fd, b"custom"))

change(fd, T.B9600)
T.tcflow(fd, T.TCOOFF)
print("stopped: writable", bool(select.select([], [fd], [], 0)[1]), "takes", os.write(fd, b"x" * 1000),
      "queued", get(fd, T.TIOCOUTQ), "empty", get(fd, TIOCSERGETLSR))
T.tcflush(fd, T.TCOFLUSH)
print("flushed", get(fd, T.TIOCOUTQ))

fcntl.ioctl(fd, T.TIOCEXCL)
change(fd, T.B1200, on=T.PARENB)
print("exclusive", get(fd, TIOCGEXCL))
os.close(fd)
fd = opened()
print("reopened: exclusive", get(fd, TIOCGEXCL), lines(fd), oct(T.tcgetattr(fd)[2]), hex(serial(fd)["flags"] & 0x3030))
print("no longer stopped", echo(fd, b"go"), "counts", traffic(fd))

change(fd, T.B0)
print("B0", lines(fd))
os.close(fd)
fd = opened()
print("opened at B0", lines(fd))
change(fd, T.B9600)
print("a speed again", lines(fd))
