"""Checksums, so that damaged bytes, or bytes under the wrong name, are never used."""

from hashlib import sha256

_LENGTH = sha256().digest_size


def seal(name: str, content: bytes) -> bytes:
    """Put a checksum in front of the content."""
    return _checksum(name, content) + content


def unseal(name: str, sealed: bytes) -> bytes | None:
    """Give the content back, or None if it is not what was sealed under this name.

    >>> unseal("a", seal("a", b"grid")), unseal("b", seal("a", b"grid"))
    (b'grid', None)
    """
    content = sealed[_LENGTH:]
    return content if sealed[:_LENGTH] == _checksum(name, content) else None


def _checksum(name: str, content: bytes) -> bytes:
    checksum = sha256(name.encode())
    checksum.update(content)
    return checksum.digest()
