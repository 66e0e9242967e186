"""A small reverse proxy that serves one of the tests' own servers under /prefix."""

import contextlib
import re
import select
import socket
import socketserver
import threading


class Proxy(socketserver.ThreadingTCPServer):
    """``host`` is "kept", "rewritten", or rewritten and "forwarded". Asleep, it passes nothing."""

    daemon_threads = True

    def __init__(self, url, host="kept"):
        super().__init__(("127.0.0.1", 0), _Connection)
        self.port, self.host, self.asleep = int(url.rpartition(":")[2]), host, False
        self.url = f"http://127.0.0.1:{self.server_address[1]}/prefix"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.asleep = True
        self.shutdown()
        self.server_close()

    def rewrite(self, head):
        if " /prefix/" not in head.partition("\r\n")[0]:
            return None
        head = head.replace(" /prefix/", " /", 1).replace("keep-alive", "close")
        if self.host != "kept":
            forwarded = r"\r\nX-Forwarded-Host: \1" * (self.host == "forwarded")
            head = re.sub(r"\r\nHost: (\S+)", f"\r\nHost: 127.0.0.1:{self.port}{forwarded}", head)
        return head


class _Connection(socketserver.BaseRequestHandler):
    def handle(self):
        proxy, browser, data = self.server, self.request, b""
        with contextlib.suppress(OSError):
            while b"\r\n\r\n" not in data and (chunk := browser.recv(2**16)):
                data += chunk
            head, gap, body = data.partition(b"\r\n\r\n")
            if proxy.asleep or not (head := proxy.rewrite(head.decode())):
                return
            with socket.create_connection(("127.0.0.1", proxy.port)) as server:
                server.sendall(head.encode() + gap + body)
                while not proxy.asleep:
                    for source in select.select([browser, server], [], [], 0.1)[0]:
                        if not (chunk := source.recv(2**16)):
                            return
                        (server if source is browser else browser).sendall(chunk)
