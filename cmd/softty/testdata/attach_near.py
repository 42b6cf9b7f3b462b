"""pyserial and picocom on the port of softty attach. Each class is a run of its own."""
import fcntl, os, random, re, select, struct, subprocess, termios, threading, time, unittest
from multiprocessing.connection import Client
import serial

PORT, PATIENCE, device = os.environ["SOFTTY_PORT"], 60, Client("far.sock")
MEGABYTE = bytes(range(256)) + b"\r\0\r\n\xff\xff\xf0" + random.Random(1).randbytes(1 << 20)

def far(expression, **values):
    device.send((expression, values))
    return device.recv()

def events():
    """What has happened at the far end, from the trace of its pair."""
    seen = []
    for line in open("far.trace"):
        where, text = line.split(None, 2)[1:] if line.endswith("\n") else ("", "")
        if where == "A>B":
            seen += re.search(r"\|(.*)\|$", text)[1]
        elif where == "A" and text.startswith("modem lines"):
            seen.append("<%s>" % "+".join(re.findall("DTR|RTS", text)))
        elif where == "A" and (change := re.match(r"settings: speed (\d+)|break (\w+)", text)):
            seen.append("<%s>" % (change[1] or change[2]))
    return "".join(seen)

class Remote(unittest.TestCase):
    def open(self, **settings):
        port = serial.Serial(PORT, **{"timeout": PATIENCE} | settings)
        self.addCleanup(port.close)
        return port

    def until(self, holds, show=lambda: ""):
        limit = time.monotonic() + PATIENCE
        while not holds():
            if time.monotonic() > limit:
                self.fail(show())
            time.sleep(0.005)

    def happens(self, *either):
        self.until(lambda: any(sequence in events() for sequence in either), lambda: events()[-500:])

    def crosses(self, port):
        port.write(b"ping")
        self.assertEqual(far("b.read(4)"), b"ping")
        far("b.write(b'pong')")
        self.assertEqual(port.read(4), b"pong")

    def same(self, got):
        first = len(os.path.commonprefix([got, MEGABYTE]))
        self.assertEqual((len(got), first), (len(MEGABYTE),) * 2, "the length, and where they first differ")

    def far_settings(self, *words):
        self.until(lambda: set(words) <= set(far("attr('-a')").split()), lambda: far("attr('-a')"))

def in_background(work, *args):
    thread = threading.Thread(target=work, args=args, daemon=True)
    thread.start()
    return thread

class Megabyte(Remote):
    def test_both_ways_at_once(self):
        port = self.open()
        far("send(data)", data=MEGABYTE)
        in_background(port.write, MEGABYTE)
        device.send(("b.read(n)", {"n": len(MEGABYTE)}))
        self.same(port.read(len(MEGABYTE)))
        self.same(device.recv())

class SlowSides(Remote):
    def test_a_device_that_does_not_read_stops_the_writer(self):
        port, sent = self.open(), 0
        while select.select([], [port], [], 0.5)[1]:
            sent += os.write(port.fileno(), MEGABYTE[sent % len(MEGABYTE):][:4096])
            self.assertLess(sent, 20 * len(MEGABYTE))
        self.assertTrue(far("b.read(n)", n=sent) == (MEGABYTE * 20)[:sent])

    def test_a_program_that_does_not_read_loses_nothing(self):
        port = self.open()
        far("send(data)", data=MEGABYTE)
        self.until(lambda: struct.unpack("20i", fcntl.ioctl(port, termios.TIOCGICOUNT, bytes(80)))[4] > 60_000)
        port.dtr = False
        self.until(lambda: not far("b.dsr"))
        self.same(port.read(len(MEGABYTE)))

class WriteAndExit(Remote):
    def test(self):
        os.write(os.open(PORT, os.O_WRONLY | os.O_NOCTTY), b"x" * 50_000)

class Control(Remote):
    def test_a_reset_sequence(self):
        port = self.open()
        for name in b"123":
            port.write(b"[%c" % name)
            port.dtr = False
            port.rts = False
            port.dtr = True
            port.write(b"b")
            port.rts = True
            port.baudrate = 115200
            port.write(b"c")
            port.send_break()
            port.baudrate = 9600
            port.write(b"]")
            self.happens("[%c<RTS><><DTR>b<DTR+RTS><115200>c<started><ended><9600>]" % name)
            self.assertEqual(far("b.read(6)"), b"[%cbc\0]" % name)

    def test_quick_pulses(self):
        port = self.open()
        port.write(b"{")
        for _ in range(300):
            port.dtr = False
            port.dtr = True
        port.write(b"}")
        self.happens("{" + "<RTS><DTR+RTS>" * 300 + "}")
        self.assertEqual(far("b.read(2)"), b"{}")

    def test_settings(self):
        port = self.open(baudrate=19200, bytesize=7, parity="E", stopbits=2, rtscts=True)
        self.far_settings("19200", "cs7", "parenb", "-parodd", "cstopb", "crtscts")
        port.write(b"C")
        self.assertEqual(far("b.read(1)"), b"\xc3")

    def test_modem_lines(self):
        port = self.open()
        for high in False, True:
            waiter = in_background(fcntl.ioctl, port, termios.TIOCMIWAIT, termios.TIOCM_CTS)
            self.until(lambda: open(f"/proc/self/task/{waiter.native_id}/syscall").read().split()[2:3] == [hex(termios.TIOCMIWAIT)])
            self.crosses(port)  # by now softty has taken the call
            far("setattr(b, 'rts', high), setattr(b, 'dtr', high)", high=high)
            waiter.join(PATIENCE)
            self.assertFalse(waiter.is_alive())
            self.until(lambda: (port.cts, port.dsr, port.cd) == (high,) * 3)

    def test_a_flush_loses_nothing_that_follows(self):
        port = self.open()
        for _ in range(30):
            port.reset_input_buffer()
            far("b.write(b'unasked')")
            self.assertEqual(port.read(7), b"unasked")

class Paced(Remote):
    def test_a_new_speed_follows_what_is_in_the_servers_own_queue(self):
        port = self.open()
        self.crosses(port)
        port.write(b"p" * 750)
        port.baudrate = 115200
        self.assertEqual(far("b.read(750)"), b"p" * 750)

class Elsewhere(Remote):
    def test(self):
        for speed in 115200, 19200, 57600:
            fd = os.open(PORT, os.O_RDWR | os.O_NOCTTY)
            a = termios.tcgetattr(fd)
            termios.tcsetattr(fd, termios.TCSANOW, a[:4] + [getattr(termios, f"B{speed}")] * 2 + a[6:])
            os.write(fd, b"a")
            self.assertEqual(far("b.read(1)"), b"a")
            os.close(fd)
            # Without interception, nothing tells whether the open or the speed came first.
            self.happens(f"<DTR><DTR+RTS><{speed}>a<DTR><>", f"<{speed}><DTR><DTR+RTS>a<DTR><>")
        port = self.open()
        for _ in range(20):
            port.reset_input_buffer()
            self.crosses(port)

class Restart(Remote):
    def test(self):
        port = self.open(baudrate=57600, stopbits=2)
        port.rts = False
        self.crosses(port)
        port.flush()
        far("kill()")
        self.until(lambda: not port.dsr)
        port.write(b"lost")
        port.flush()
        port.baudrate = 115200
        far("start()")
        self.until(lambda: port.dsr)
        self.until(lambda: far("b.dsr and not b.cts"))
        self.far_settings("115200", "cstopb")
        self.crosses(port)

class Killed(Remote):
    def test(self):
        port = self.open()
        self.crosses(port)
        port.flush()
        far("kill()")
        self.assertRaises(serial.SerialException, port.read)

class Picocom(Remote):
    """Its commands are ^A and then ^T for DTR, ^G for RTS, ^U for a higher speed, ^\\ for a break,
    ^V to show the lines, and ^X to leave."""
    def start(self, *options):
        self.picocom = subprocess.Popen(["picocom", *options, PORT], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.addCleanup(self.picocom.kill)
        self.type(b"hello")
        self.assertEqual(far("b.read(5)"), b"hello")

    def type(self, keys):
        self.picocom.stdin.write(keys)
        self.picocom.stdin.flush()

    def shown(self, text):
        return next(line for line in self.picocom.stdout if text in line)

    def reports(self, line):
        self.until(lambda: self.type(b"\x01\x16") or line in self.shown(b"mctl:"))

    def talks(self):
        self.type(b"ping")
        self.assertEqual(far("b.read(4)"), b"ping")
        far("b.write(b'pong\\n')")
        self.shown(b"pong")

    def leave(self):
        self.picocom.communicate(b"\x01\x18")
        self.assertEqual(self.picocom.returncode, 0)

class PicocomMegabyte(Picocom):
    def test(self):
        self.start("--quiet", "--no-escape", "--baud", "921600")
        far("send(data)", data=MEGABYTE)
        in_background(self.type, MEGABYTE)
        device.send(("b.read(n)", {"n": len(MEGABYTE)}))
        self.same(self.picocom.stdout.read(len(MEGABYTE)))
        self.same(device.recv())

class PicocomControl(Picocom):
    def test(self):
        self.start("--baud", "38400")
        self.type(b"\x01\x14" b"\x01\x07" b"\x01\x14" b"\x01\x07" b"\x01\x1c" b"\x01\x15")
        self.happens("<38400>hello<RTS><><DTR><DTR+RTS><started><ended><57600>")
        self.assertEqual(far("b.read(1)"), b"\0")
        self.talks()
        for high in False, True:
            far("setattr(b, 'rts', high)", high=high)
            self.reports(b"CTS:%d" % high)
        self.leave()

class PicocomRestart(Picocom):
    def test(self):
        self.start("--baud", "38400", "--lower-rts")
        self.type(b"\x01\x1c")  # a break follows only data that the server has confirmed
        self.assertEqual(far("b.read(1)"), b"\0")
        self.shown(b"break sent")
        far("kill()")
        self.reports(b"DSR:0")
        far("start()")
        self.reports(b"DSR:1")
        self.until(lambda: far("b.dsr and not b.cts"))
        self.far_settings("38400")
        self.talks()
        self.leave()

class PicocomKilled(Picocom):
    def test(self):
        self.start()
        self.type(b"\x01\x1c")
        self.assertEqual(far("b.read(1)"), b"\0")
        far("kill()")
        self.shown(b"FATAL")
        self.assertEqual(self.picocom.wait(PATIENCE), 1)

unittest.main(warnings="ignore")
