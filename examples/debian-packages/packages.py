"""The Python side of the example: turns apt's package list into records, and reads them back."""

import base64
import itertools
import json
import random
import re
import socket
import sys

from pymemcache.client.base import Client

KEYS_PER_GET = 100


def stanzas(path):
    """Each stanza of `apt-cache dumpavail`, as bytes, by its key deb/PACKAGE/VERSION."""
    with open(path, "rb") as dump:
        texts = [text + b"\n" for text in dump.read().split(b"\n\n") if text.strip()]
    return {f"deb/{field(text, b'Package')}/{field(text, b'Version')}": text for text in texts}


def field(stanza, name):
    return re.search(b"^" + name + rb": (\S+)", stanza, re.MULTILINE).group(1).decode()


def to_jsonl(path):
    for key, value in stanzas(path).items():
        try:
            record = {"key": key, "value": value.decode()}
        except UnicodeDecodeError:
            record = {"key": key, "value_base64": base64.b64encode(value).decode()}
        print(json.dumps(record))


def check(path, socket_path):
    expected = stanzas(path)
    keys = list(expected)
    client = Client(socket_path, timeout=60)
    for start in range(0, len(keys), KEYS_PER_GET):
        batch = keys[start : start + KEYS_PER_GET]
        found = client.get_many(batch)
        for key in batch:
            if found.get(key) != expected[key]:
                sys.exit(f"{key} is {'different' if key in found else 'missing'}")
    if client.get("deb/no-such-package/0") is not None:
        sys.exit("a key that was never written has a value")
    print(f"All {len(keys)} packages ({sum(map(len, expected.values()))} bytes) came back byte for byte")


def free_addresses(count):
    """Raft members must know each other's ports before they start, so port 0 will not do.

    These lie below the kernel's own range, so that no other listener or connection is given one meanwhile.
    """
    free = filter(is_free, random.sample(range(12000, 32000), 1000))
    print(",".join(f"127.0.0.1:{port}" for port in itertools.islice(free, int(count))))


def is_free(port):
    try:
        socket.create_server(("127.0.0.1", port)).close()
        return True
    except OSError:
        return False


if __name__ == "__main__":
    commands = {"to-jsonl": to_jsonl, "check": check, "free-addresses": free_addresses}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        sys.exit("this is a part of the example; start it with ./run")
    commands[sys.argv[1]](*sys.argv[2:])
