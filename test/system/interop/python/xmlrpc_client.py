"""Uses every method with the standard library's client. Fails with a traceback if an answer is wrong."""

import datetime
import hashlib
import json
import os
import re
import sys
import urllib.request
from xmlrpc.client import Fault, ServerProxy

url, manual = sys.argv[1:]
password = os.environ["PASSWORD"]


def connect(credentials="", **options):
    return ServerProxy(url.replace("://", f"://{credentials}") + "/RPC2", use_builtin_types=True, **options)


def same(actual, expected):
    assert actual == expected, f"{actual!r} is not {expected!r}"


def fault(method, *params):
    try:
        answer = method(*params)
    except Fault as error:
        return error.faultCode, error.faultString.split(":")[0]
    raise AssertionError(f"no fault, but {answer!r}")


def store(metadata):
    location = matisse.get_cache_location(ticket, metadata)
    put = urllib.request.Request(location, b"counts", {"User-Agent": "test"}, method="PUT")
    return json.load(urllib.request.urlopen(put))


matisse = connect(allow_none=True)
sem = {"service_id": "sem-1", "application_id": "scope/2.1", "host": "scope.example.org", "port": 7000}
same(matisse.list_services(), [sem])
same(matisse.list_services("diffract"), [])
same(matisse.get_service("sem-1"), sem)

same(fault(matisse.get_service_ticket, "ada", "wrong", "sem-1"), (1, "IncorrectPassword"))
ticket = matisse.get_service_ticket("ada", password, "sem-1")
instrument = connect(f"sem-1:{os.environ['KEY']}@")
same([instrument.check(user, "sem-1") for user in ("ada", "admin")], [True, False])
same(fault(matisse.check, "ada", "sem-1"), (401, "Unauthenticated"))

same(matisse.get_preferences(ticket, "scope"), "")
for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "iso-8859-1", "latin-1", "cp1252", "ascii", "euc_jp"):
    text = f" <{encoding}> &amp; ]]> Âµ € 金 🔬\n"
    same(connect(encoding=encoding).set_preferences(ticket, "scope", text), True)
    same(matisse.get_preferences(ticket, "scope"), text)
matisse.set_preferences(ticket, "scope", bytes(range(256)))
same(matisse.get_preferences(ticket, "scope"), bytes(range(256)))
same(fault(matisse.set_preferences, ticket, "scope", "\x01"), (-32700, "BadXml"))

example = {"url": url, "password": password, "data": b"pixels"}
with open(manual, encoding="utf-8") as page:
    exec(re.search(r"```python\n(.*?)```", page.read(), re.S)[1], example)
same(example["receipt"]["sha256"], hashlib.sha256(b"pixels").hexdigest())
same(matisse.search(ticket, "detector=BSE", "voltage>10000V"), [example["receipt"]["id"]])

struct = store({"stage": {"tilt": 1e-05}, "at": datetime.datetime(2026, 3, 1, 9), "note": None})
string = store("[Beam]\nCurrent = 2 µA")
binary = store("<scan><lines>512</lines></scan>".encode("utf-16"))
same(matisse.search(ticket, "stage.tilt<0.001", "at=2026-03-01"), [struct["id"]])
same(matisse.search(ticket, "beam.current=2000nA"), [string["id"]])
same(matisse.search(ticket, "lines=512"), [binary["id"]])

methods = matisse.system.listMethods()
same(len(methods), 11)
for name in methods:
    assert matisse.system.methodHelp(name).startswith(f"{name}(")
same(matisse.system.methodSignature("check"), [["boolean", "string", "string"]])
same(fault(matisse.no_such_thing), (-32601, "NoSuchMethod"))
print("done")
