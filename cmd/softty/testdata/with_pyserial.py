"""pyserial on the two ports of softty pair. Each class is a run of its own."""
import fcntl, os, random, select, signal, struct, subprocess, termios, threading, time, unittest
import serial, serial.rs485

A, B, PATIENCE = os.environ["SOFTTY_A"], os.environ["SOFTTY_B"], 20

def counts(port):
    names = "cts dsr rng dcd rx tx frame overrun parity brk buf_overrun".split()
    return dict(zip(names, struct.unpack("20i", fcntl.ioctl(port, termios.TIOCGICOUNT, bytes(80)))))

def change(port, word, on=0, off=0):
    a = termios.tcgetattr(port)
    a[word] = a[word] & ~off | on
    termios.tcsetattr(port, termios.TCSANOW, a)

class Ports(unittest.TestCase):
    def open(self, path, **settings):
        port = serial.Serial(path, **{"timeout": PATIENCE} | settings)
        self.addCleanup(port.close)
        return port

    def until(self, holds):
        limit = time.monotonic() + PATIENCE
        while not holds():
            self.assertLess(time.monotonic(), limit)
            time.sleep(0.001)

class Plain(Ports):
    def setUp(self):
        self.a, self.b = self.open(A), self.open(B)

    def test_a_megabyte_to_a_slow_reader(self):
        data, got = random.Random(1).randbytes(1_000_000), bytearray()
        writer = threading.Thread(target=self.a.write, args=[data])
        before = counts(self.b)
        writer.start()
        self.until(lambda: counts(self.b)["rx"] - before["rx"] > 60_000)  # all is full
        while len(got) < len(data) and (part := self.b.read(min(333, len(data) - len(got)))):
            got += part
        writer.join()
        self.assertTrue(got == data, len(got))
        self.assertEqual(counts(self.b), before | {"rx": before["rx"] + len(data)})

    def test_one_thread_can_write_drain_and_read(self):
        self.a.write(b"x" * 50_000)
        self.a.flush()
        self.assertEqual(len(self.b.read(50_000)), 50_000)

    def test_modem_lines(self):
        before = counts(self.b)
        for _ in range(50):
            for dtr, rts in (False, True), (False, False), (True, False), (True, True):
                self.a.dtr, self.a.rts = dtr, rts
                self.assertEqual((self.b.dsr, self.b.cd, self.b.cts, self.b.ri), (dtr, dtr, rts, False))
        self.assertEqual(counts(self.b), before | {line: before[line] + 100 for line in ("cts", "dsr", "dcd")})

    def test_a_break(self):
        change(self.b, 0, on=termios.PARMRK)
        before = counts(self.b)["brk"]
        self.a.write(b"<")
        self.a.send_break()
        self.a.write(b">")
        self.assertEqual(self.b.read(5), b"<\xff\0\0>")
        self.assertEqual(counts(self.b)["brk"], before + 1)

    def test_7e1_into_8n1(self):
        self.a.bytesize, self.a.parity = 7, "E"
        self.a.write(b"AC")
        self.assertEqual(self.b.read(2), b"A\xc3")

    def test_reopens(self):
        before = counts(self.b)["dsr"]
        for i in range(100):
            fcntl.ioctl(self.a, termios.TIOCEXCL)
            self.a.write(bytes([i]))
            self.a.close()
            self.assertFalse(self.b.dsr)
            self.a.open()
            self.assertTrue(self.b.dsr)
            self.b.write(self.b.read(1))
            self.assertEqual(self.a.read(1), bytes([i]))
        self.assertEqual(counts(self.b)["dsr"], before + 200)

    def test_exclusive_use_ends_at_once(self):
        fcntl.ioctl(self.a, termios.TIOCEXCL)
        if os.geteuid() != 0:
            self.assertRaisesRegex(serial.SerialException, "busy", serial.Serial, A)
        self.a.close()
        for _ in range(100):
            fd = os.open(A, os.O_RDWR | os.O_NOCTTY)
            self.assertEqual(fcntl.ioctl(fd, 0x80045440, bytes(4)), bytes(4))
            fcntl.ioctl(fd, termios.TIOCEXCL)
            os.close(fd)

    def test_only_the_last_close_counts(self):
        before = counts(self.b)["dsr"]
        subprocess.run(["sh", "-c", 'for i in $(seq 200); do exec 3<"$0" 4<"$0" 3<&- 4<&-; done', A], check=True)
        self.assertEqual(counts(self.b)["dsr"], before)
        self.a.close()
        subprocess.run(["sh", "-c", 'for i in $(seq 200); do exec 3<"$0" 4<"$0" 3<&- 4<&-; done', A], check=True)
        self.assertEqual(counts(self.b)["dsr"], before + 401)

    def test_without_hupcl_the_lines_stay_up(self):
        change(self.a, 2, off=termios.HUPCL)
        self.a.close()
        self.assertTrue(self.b.dsr)
        self.a.open()
        change(self.a, 2, on=termios.HUPCL)

    def test_timeouts(self):
        self.b.timeout = self.a.write_timeout = 0.05
        self.assertEqual(self.b.read(1), b"")
        self.a.rtscts, self.b.rts = True, False
        self.assertRaises(serial.SerialTimeoutException, self.a.write, bytes(1_000_000))
        self.assertEqual(self.b.in_waiting, 0)
        self.a.reset_output_buffer()
        self.assertEqual(self.a.out_waiting, 0)
        self.b.rts, self.b.timeout, self.a.write_timeout = True, PATIENCE, None
        self.a.write(b"new")
        self.assertEqual(self.b.read(3), b"new")

    def test_a_flush_takes_all_that_has_arrived(self):
        self.a.write(b"old" * 10_000)
        self.a.flush()
        self.b.reset_input_buffer()
        self.a.write(b"new")
        self.assertEqual(self.b.read(3), b"new")

    def test_xon_xoff(self):
        self.a.xonxoff = True
        self.b.write(serial.XOFF + b".")
        self.assertEqual(self.a.read(1), b".")
        self.a.write(b"held")
        self.assertEqual((self.a.out_waiting, self.b.in_waiting), (4, 0))
        self.b.write(serial.XON)
        self.assertEqual(self.b.read(4), b"held")

    def test_rs485_low_latency_and_a_custom_speed(self):
        self.a.baudrate = self.b.baudrate = 250_000
        self.a.set_low_latency_mode(True)
        self.a.rs485_mode = serial.rs485.RS485Settings()
        self.assertFalse(self.b.cts)
        before = counts(self.b)["cts"]
        self.a.write(b"poll")
        self.a.flush()
        self.assertEqual((self.b.read(4), self.b.cts, counts(self.b)["cts"]), (b"poll", False, before + 2))
        self.a._set_rs485_mode(None)
        self.assertTrue(self.b.cts)

    def test_a_hangup_leaves_the_port(self):
        for _ in range(3):
            change(self.b, 2, off=termios.CLOCAL)
            self.a.close()
            self.assertRaises(serial.SerialException, self.b.read, 1)
            self.b.close()
            self.a.open()
            self.b.open()
            self.a.write(b"again")
            self.assertEqual(self.b.read(5), b"again")

    def test_a_reopen_during_a_hangup_finds_the_new_device(self):
        for _ in range(30):
            change(self.b, 2, off=termios.CLOCAL)
            self.a.close()
            self.b.close()
            self.b.open()
            self.a.open()
            self.a.write(b"x")
            self.assertEqual(self.b.read(1), b"x")

    def test_switches_of_mode_in_mid_stream(self):
        data = b"".join(b"%07d\n" % i for i in range(50_000))
        writer = threading.Thread(target=self.a.write, args=[data])
        writer.start()
        for start in range(0, len(data), 20_000):
            change(self.b, 3, on=termios.ICANON * (start // 20_000 % 2), off=termios.ICANON)
            self.assertTrue(self.b.read(20_000) == data[start:start + 20_000], start)
        writer.join()

class Recounted(Ports):
    def test_a_close_that_inotify_loses(self):
        b, a, softty = self.open(B), self.open(A), int(os.environ["SOFTTY_PID"])
        with open("/proc/sys/fs/inotify/max_queued_events") as f:
            limit = int(f.read())
        fcntl.ioctl(a, termios.TIOCEXCL)
        os.kill(softty, signal.SIGSTOP)
        try:
            for _ in range(min(limit // 3, 100_000)):
                os.close(os.open(B, os.O_RDONLY))
            a.close()
        finally:
            os.kill(softty, signal.SIGCONT)
        self.until(lambda: not b.dsr)
        self.open(A).write(b"x")
        self.assertEqual(b.read(1), b"x")

class Vhangup(Ports):
    def test_the_settings_and_the_count_of_opens_stay(self):
        b, old = self.open(B), self.open(A, baudrate=1200)
        before = termios.tcgetattr(old)
        fcntl.ioctl(old, 0x5437)
        new = os.open(A, os.O_RDWR | os.O_NOCTTY)
        old.close()
        b.write(b"x")
        self.until(lambda: select.select([new], [], [], 0)[0])
        self.assertEqual((os.read(new, 1), termios.tcgetattr(new), b.dsr), (b"x", before, True))
        os.close(new)
        self.until(lambda: not b.dsr)

class Unplugged(Ports):
    def test_unplugging(self):
        a, b = self.open(A), self.open(B)
        os.kill(int(os.environ["SOFTTY_PID"]), signal.SIGUSR1)
        self.until(lambda: not b.dsr)
        a.write(b"lost")
        a.flush()
        os.kill(int(os.environ["SOFTTY_PID"]), signal.SIGUSR2)
        self.until(lambda: b.dsr)
        a.write(b"found")
        self.assertEqual(b.read(5), b"found")

class Paced(Ports):
    def test_a_close_drains_before_the_next_open_changes_the_speed(self):
        b = self.open(B, baudrate=19200)
        with serial.Serial(A, 19200) as a:
            a.write(b"x" * 200)
        a = self.open(A, baudrate=300)
        self.assertEqual(counts(b)["rx"], 200)
        self.assertEqual(b.read(200), b"x" * 200)
        self.assertEqual((counts(b)["dsr"], b.dsr), (3, True))

    def test_speeds_that_differ(self):
        a, b = self.open(A, baudrate=19200), self.open(B, baudrate=9600)
        a.write(b"abc")
        self.assertFalse(set(b.read(3)) & set(b"abc"))
        self.assertEqual(counts(b)["frame"], 3)

unittest.main()
