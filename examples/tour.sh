#!/usr/bin/env bash
# The main job, with nothing but curl (and jq, to pick fields out of the answers).
#
#   MATISSE_ADMIN_PASSWORD=… examples/tour.sh [DATA_FILE METADATA_FILE]
#
# It adds the user tour-ada, the service tour-sem and one item to the facility at MATISSE_URL.
set -euo pipefail

url=${MATISSE_URL:-http://127.0.0.1:8787}
: "${MATISSE_ADMIN_PASSWORD:?Set it to the password that npm start printed.}"
if (($# != 0 && $# != 2)); then
  echo "Usage: $0 [DATA_FILE METADATA_FILE]" >&2
  exit 2
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

data=${1:-$work/grain-042.raw}
metadata=${2:-$work/grain-042.txt}
if (($# == 0)); then
  head -c 300000 /dev/urandom >"$data"
  printf '[Beam]\r\nAcceleratingVoltage=15000 Volt\r\nDetector=BSE\r\n' >"$metadata"
fi

say() { printf '\n# %s\n' "$*"; }
# A refusal goes to stderr, so that its reason is seen even when the answer is piped on.
call() {
  if curl --silent --show-error --fail-with-body "$@" >"$work/answer"; then
    cat "$work/answer"
  else
    cat "$work/answer" >&2
    return 1
  fi
}
# Credentials go through a pipe, since other users of a machine can read a command line.
as() { call --header @<(printf 'Authorization: Bearer %s' "$1") "${@:2}"; }
with_password() { call --header @<(printf 'Authorization: Basic %s' "$(printf %s "$1" | base64 | tr -d '\n')") "${@:2}"; }

say 'An admin adds a user and an instrument, lets her use it, and makes its key'
admin=$(with_password "admin:$MATISSE_ADMIN_PASSWORD" -X POST "$url/sessions" | jq -r .token)
password=$(head -c 18 /dev/urandom | base64)
as "$admin" -X PUT "$url/users/tour-ada" -d @- <<<"{\"name\": \"Ada\", \"password\": \"$password\"}"
as "$admin" -X PUT "$url/services/tour-sem" -d '{"application": "scope/2.1", "host": "sem.example.org", "port": 7000}'
as "$admin" -X PUT "$url/services/tour-sem/grants/users/tour-ada"
key=$(as "$admin" "$url/services/tour-sem/keys" -d '{"name": "tour"}' | jq -r .token)

say 'Directory: the instrument reports that it is up, and anyone can find it'
as "$key" "$url/services/tour-sem/heartbeat" -d '{"ttl": 300}' >/dev/null
call "$url/services?application=scope"

say 'Login: Ada gets a ticket for it, and the instrument checks the ticket'
ticket=$(with_password "tour-ada:$password" -X POST -H 'Accept: text/plain' "$url/services/tour-sem/tickets")
as "$key" "$url/oauth/introspect" -d @- <<<"token=$ticket"

say 'Authorization: may she use it now?'
as "$key" "$url/services/tour-sem/access/tour-ada"

say 'Store: with her ticket, the instrument reserves an item and fills it'
name=$(jq -rn --arg name "$(basename "$data")" '$name | @uri')
item=$(as "$ticket" -X POST "$url/data?name=$name" | jq -r .url)
as "$ticket" -T - "$item/metadata" <"$metadata"
as "$ticket" -T - "$item" <"$data"

say 'Both come back byte for byte'
as "$ticket" "$item" | cmp - "$data"
as "$ticket" "$item/metadata" | cmp - "$metadata"
echo 'They do.'

say 'Preferences: her settings follow her to any instrument that runs scope'
as "$ticket" -X PUT "$url/users/me/prefs/scope/2.1" -H 'Content-Type: application/json' -d '{"theme": "dark"}'
as "$ticket" "$url/users/me/prefs/scope/2.1"
echo

as "$admin" -X DELETE "$url/sessions/current"
