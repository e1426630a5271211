"""Start our own page on loopback, and make the workbooks that its tests upload."""

import http.client
import os
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import urlsplit

from tests.cdcm.reading.arranging import Style, arrange, save, source
from tests.support import EXAMPLE

ROOT = Path(__file__).parents[2]
UNKNOWN_LABELS = {
    "rate_of_return": "Cost of money",
    "loss_factor": "Uplift for energy lost on the way",
    "transmission_exit_gbp": "Paid to the grid company",
}


@dataclass
class Server:
    process: subprocess.Popen
    address: str
    temporary: Path

    @property
    def host(self):
        return urlsplit(self.address).netloc

    @property
    def token(self):
        return self.address.rpartition("=")[2]

    def url(self, path, query=""):
        return f"http://{self.host}{path}?token={self.token}&{query}"

    def ask(self, target, body=None, headers=None):
        """The status, headers and text of the reply."""
        connection = http.client.HTTPConnection(self.host, timeout=60)
        connection.request("GET" if body is None else "POST", target, body, headers or {})
        reply = connection.getresponse()
        try:
            return reply.status, reply.headers, reply.read().decode(errors="replace")
        finally:
            connection.close()

    def post(self, job, *files):
        """Post (field, name, content) as a browser would."""
        parts = (
            f'--edge\r\nContent-Disposition: form-data; name="{field}"; filename="{name}"\r\n\r\n'.encode() + content
            for field, name, content in files
        )
        body = b"\r\n".join([*parts, b"--edge--\r\n"])
        form = {"Content-Type": "multipart/form-data; boundary=edge"}
        return self.ask(f"/{job}?token={self.token}", body, form)

    def upload(self, job, *files):
        """The address of the result."""
        status, headers, _ = self.post(job, *files)
        assert status == 303
        return headers["location"]


@contextmanager
def serving(temporary):
    """`temporary` stands in for the system's folder of temporary files."""
    command = [sys.executable, "-m", "les_tariffs", "app", "--no-browser"]
    environment = os.environ | {"TMPDIR": str(temporary)}
    with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Server(process, next(x.strip() for x in process.stdout if x.startswith("http")), temporary)
        finally:
            process.terminate()


def with_unknown_labels(path, labels=UNKNOWN_LABELS, style=Style()):  # noqa: B008 - it is frozen
    """The example in an official-style arrangement, with some inputs under labels that the reader does not know."""

    def rename(blocks):
        return [replace(block, title=labels.get(block.name, block.title)) for block in blocks]

    return save(arrange(source(EXAMPLE), style, rename), path)
