"""Prints, for each ticket on standard input, its user or the name of PyJWT's objection."""

import sys

import jwt

issuer, service = sys.argv[1:]
keys = jwt.PyJWKClient(f"{issuer}/.well-known/jwks.json")

for ticket in sys.stdin.read().split():
    try:
        key = keys.get_signing_key_from_jwt(ticket).key
        required = {"require": ["exp", "iat", "jti", "sub"]}
        print(jwt.decode(ticket, key, ["EdDSA"], required, audience=service, issuer=issuer)["sub"])
    except jwt.PyJWTError as error:
        print(type(error).__name__)
