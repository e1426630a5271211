"""Excel encrypts some protected workbooks with a fixed, published password, and opens them without asking for it."""

import io

from arp_inputs.files.formats.faults import encrypted

_DEFAULT_PASSWORD = "VelvetSweatshop"


def decrypted(content: bytes) -> bytes:
    """The file within. One with any other password is refused."""
    import msoffcrypto  # It is slow to import, and seldom needed.

    plain = io.BytesIO()
    try:
        file = msoffcrypto.OfficeFile(io.BytesIO(content))
        file.load_key(password=_DEFAULT_PASSWORD)
        file.decrypt(plain)
    except MemoryError:
        raise
    except Exception as error:  # A wrong key, a sensitivity label and an unknown cipher each fail in their own way.
        raise encrypted() from error
    return plain.getvalue()
