"""Usage: PASSWORD=… mechanize_forms.py URL. Does a day's work in the console, without JavaScript."""

import io
import os
import sys

import mechanize

console = f"{sys.argv[1]}/console"
browser = mechanize.Browser()
browser.set_handle_robots(False)
browser.set_proxies({})


def choose_form(field):
    browser.select_form(predicate=lambda form: any(control.name == field for control in form.controls))


def send(**fields):
    choose_form(next(iter(fields)))
    for name, value in fields.items():
        browser[name] = value
    browser.submit()


browser.open(f"{console}/instruments/_new")
send(user="admin", password=os.environ["PASSWORD"])
send(id="sem", title="Rastermikroskop Süd", application="scope/2.1", host="sem.example.org", port="7000")
send(grantee="ada", not_after="2099-07-01T17:00")

browser.follow_link(text="Upload")
choose_form("data")
browser.add_file(io.BytesIO(bytes(range(256))), "application/octet-stream", "grain.raw", name="data")
browser.add_file(io.BytesIO(b"AcceleratingVoltage=15 kV\n"), "text/plain", "grain.txt", name="metadata")
browser.submit()

browser.open(f"{console}/items")
send(q="beam_voltage>10kV")
browser.follow_link(text="grain.raw")
send(users="ada")

browser.select_form(action="/console/sign-out")
browser.submit()
browser.open(f"{console}/account")
print(browser.title())
