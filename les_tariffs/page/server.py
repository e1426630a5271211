"""Start the page, and clear up when it stops."""

import os
import signal
import socket
import threading
import time
import webbrowser
from contextlib import suppress

from cdcm_les.base.problems import InputError, Problem
from les_tariffs.public_calls import public
from outputs.style.terminal import say

LOOPBACK = "127.0.0.1"


def _listen(port: int) -> socket.socket:
    fix = "Give another, from 1024 to 65535, or leave it out to have a free one chosen."
    if not 0 <= port <= 65535:
        raise InputError(Problem("port", f"there is no port {port}", fix))
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            Problem("port", f"port {port} cannot be used ({os.strerror(error.errno or 0)})", fix)
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or each small reply waits for an acknowledgement.
    return listener


@public
def app(*, port: int = 0, no_browser: bool = False) -> None:
    """Serve the page on this computer until it is stopped, and print its address. Port 0 means any free one."""
    import uvicorn  # These are slow to import, and nothing else needs them.

    from les_tariffs.page.routes import site
    from les_tariffs.page.workspace import Workspace

    def stop(*_: object) -> None:
        server.should_exit = True

    with _listen(port) as listener, Workspace() as workspace:
        port = listener.getsockname()[1]
        config = uvicorn.Config(
            site(workspace, port, stop), log_level="warning", access_log=False, ws="none", lifespan="off",
            proxy_headers=False, server_header=False, timeout_graceful_shutdown=2,
        )  # fmt: skip
        server = uvicorn.Server(config)
        # By default these end the process with the uploads still on disk. The last two mean a closed window.
        names = ("SIGTERM", "SIGHUP", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
        before = {number: signal.signal(number, stop) for name in names if (number := getattr(signal, name, None))}
        address = f"http://{LOOPBACK}:{port}/?token={workspace.token}"
        say(f"The page is at this address, which works only on this computer:\n{address}")
        say("Leave this window open while you use it. To stop, press Ctrl+C, or Stop on the page.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        # A thread of its own, since this one may already have an event loop, as in a notebook.
        serving = threading.Thread(target=server.run, args=([listener],))
        serving.start()
        try:
            with suppress(KeyboardInterrupt):
                while serving.is_alive():
                    time.sleep(0.1)  # On Windows, Ctrl+C does not interrupt a join.
        finally:
            stop()
            serving.join()
            for number, handler in before.items():
                signal.signal(number, handler)
    say("Stopped. The page's copies of your files have been deleted.")
