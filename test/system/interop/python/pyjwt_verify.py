"""Prints, for each ticket on standard input, its user or the name of PyJWT's objection."""

import sys
from urllib.request import Request, urlopen

import jwt

issuer, service = sys.argv[1:]
request = Request(f"{issuer}/.well-known/jwks.json", headers={"User-Agent": "test"})
keys = jwt.PyJWKSet.from_json(urlopen(request).read())

for ticket in sys.stdin.read().split():
    try:
        key = keys[jwt.get_unverified_header(ticket)["kid"]].key
        required = {"require": ["exp", "iat", "jti", "sub"]}
        print(jwt.decode(ticket, key, ["EdDSA"], required, audience=service, issuer=issuer)["sub"])
    except jwt.PyJWTError as error:
        print(type(error).__name__)
