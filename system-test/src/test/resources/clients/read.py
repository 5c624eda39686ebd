"""Usage: read.py pymemcache|text|binary ADDRESS KEY...   See ScriptedClient.java for the output."""
import base64
import json
import sys

kind, address, *keys = sys.argv[1:]
if kind == "pymemcache":
    from pymemcache.client.base import Client
    from pymemcache.exceptions import MemcacheError as Error

    client = Client(address)
else:
    from pylibmc import Client, Error

    client = Client([address], binary=kind == "binary")


def attempt(read):
    try:
        return read()
    except Error:
        return "error"


def encoded(value):
    return None if value is None else base64.b64encode(value).decode()


print(json.dumps({
    "each": {key: attempt(lambda: encoded(client.get(key))) for key in keys},
    "all": attempt(lambda: {key: encoded(value) for key, value in client.get_multi(keys).items()}),
    "write": attempt(lambda: client.set(keys[0], b"get x\r\n", **({"noreply": False} if kind == "pymemcache" else {}))),
    "again": attempt(lambda: encoded(client.get(keys[0]))),
}))
