"""Signs a user in at an instrument, and stores a file for them. No password is typed here.

    MATISSE_URL=https://matisse.example.org MATISSE_SERVICE=sem-1 MATISSE_KEY=mtk_... \\
        python3 instrument.py grain.tif

It needs only Python's standard library.
"""

import hashlib
import json
import os
import sys
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

URL = os.environ["MATISSE_URL"].rstrip("/")
CLIENT = {"client_id": os.environ["MATISSE_SERVICE"], "client_secret": os.environ["MATISSE_KEY"]}


class Refusal(Exception):
    def __init__(self, answer):
        super().__init__(answer["detail"])
        self.error = answer.get("error")


def call(method, url, body=None, ticket=None):
    # Cloudflare's Browser Integrity Check refuses urllib's own agent.
    headers = {"User-Agent": "instrument-example"}
    if ticket:
        headers.update({"Authorization": f"Bearer {ticket}", "Content-Type": "application/octet-stream"})
    try:
        with urlopen(Request(url, body, headers, method=method), timeout=60) as response:
            return json.loads(response.read() or "null")
    except HTTPError as error:
        if "json" not in error.headers.get("Content-Type", ""):
            raise
        raise Refusal(json.load(error)) from None


def oauth(endpoint, **fields):
    return call("POST", f"{URL}/oauth/{endpoint}", urlencode({**CLIENT, **fields}).encode())


def sign_in():
    codes = oauth("device_authorization")
    print(f"Open {codes['verification_uri']} and type {codes['user_code']}", flush=True)
    grant_type = "urn:ietf:params:oauth:grant-type:device_code"
    interval = codes["interval"]
    while True:
        time.sleep(interval)
        try:
            return oauth("token", grant_type=grant_type, device_code=codes["device_code"])
        except Refusal as refusal:
            if refusal.error == "slow_down":
                interval += 5
            elif refusal.error != "authorization_pending":
                raise


def store(name, content, ticket):
    item = call("POST", f"{URL}/data?{urlencode({'name': name})}", ticket=ticket)
    item = call("PUT", item["url"], content, ticket)
    if item["sha256"] != hashlib.sha256(content).hexdigest():
        sys.exit(f"{name} was damaged on its way. Keep your copy.")
    return item


def main(path):
    content = path.read_bytes()
    granted = sign_in()
    ticket = granted["access_token"]
    try:
        print(f"Stored for {granted['user']} at {store(path.name, content, ticket)['url']}")
    finally:
        oauth("revoke", token=ticket)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        main(Path(sys.argv[1]))
    except (Refusal, OSError) as error:
        sys.exit(str(error))
