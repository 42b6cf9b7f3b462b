"""The far side of softty attach, run by softty pair: a server on port A, and a device on B.

It prints the server's TCP port, and evaluates what attach_near.py sends to ./far.sock.
"""
import os, select, socket, subprocess, sys, threading, time
from multiprocessing.connection import Listener
import serial, serial.rfc2217

A, B, KIND = os.environ["SOFTTY_A"], os.environ["SOFTTY_B"], sys.argv[1]

def port_manager(port):
    """As servers built on PortManager do, it carries out a read's commands before its data."""
    listener, device = socket.create_server(("127.0.0.1", port)), serial.Serial(A, timeout=0)
    while True:
        conn, _ = listener.accept()
        conn.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        lock, alive = threading.Lock(), True
        class Connection:
            def write(data):
                with lock:
                    conn.sendall(data)
        manager = serial.rfc2217.PortManager(device, Connection)
        def upstream():
            while alive:
                if select.select([device], [], [], 0.01)[0]:
                    Connection.write(b"".join(manager.escape(device.read(4096))))
                manager.check_modem_lines()
        thread = threading.Thread(target=upstream)
        thread.start()
        try:
            while data := conn.recv(4096):
                device.write(b"".join(manager.filter(data)))
        finally:
            alive = False
            thread.join()
            conn.close()

if KIND == "serve":
    port_manager(int(sys.argv[2]))

# This keeps the number ours between two servers. It does not listen.
reserved = socket.socket()
reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
reserved.bind(("127.0.0.1", 0))
PORT = reserved.getsockname()[1]

def start():
    global server
    if KIND == "ser2net":
        config = f"connection: &c#  accepter: telnet(rfc2217),tcp,127.0.0.1,{PORT}#  connector: serialdev,{A},9600n81,local"
        args = [sys.argv[2], "-n", "-u", "-Y", config]
    else:
        args = [sys.executable, __file__, "serve", str(PORT)]
    server = subprocess.Popen(args, stdin=subprocess.DEVNULL, stdout=sys.stderr)
    while f"0100007F:{PORT:04X} 00000000:0000 0A" not in open("/proc/net/tcp").read():
        assert server.poll() is None
        time.sleep(0.01)

def kill():
    server.kill()
    server.wait()

def attr(name):
    """The server's own settings."""
    return subprocess.check_output(["stty", "-F", A, name], text=True).strip()

def send(data):
    threading.Thread(target=b.write, args=[data], daemon=True).start()

def evaluate(listener):
    while True:
        with listener.accept() as near:
            try:
                while True:
                    near.send(answer(*near.recv()))
            except EOFError:
                pass

def answer(expression, values):
    return eval(expression, globals() | values)

b = serial.Serial(B, timeout=60)
start()
try:
    threading.Thread(target=evaluate, args=[Listener("far.sock")], daemon=True).start()
    print(PORT, flush=True)
    sys.stdin.read()
finally:
    kill()
