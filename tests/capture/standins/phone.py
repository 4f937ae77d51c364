"""Plays a phone's part, over loopback."""

import http.client
import json
from urllib.parse import urlsplit

from tests.capture.standins.adverts import ibeacon
from tests.capture.standins.live import until

PHONE_EPOCH = 1_700_000_000
"""What the phone's clock reads when the laptop's reads 0."""


def send(link, body=None, path=None):
    """POST, or GET with no body. Gives the status and the text."""
    address = urlsplit(until(lambda: link.address))
    assert address.hostname == "127.0.0.1"
    connection = http.client.HTTPConnection(address.hostname, address.port, timeout=120)
    try:
        data = json.dumps(body) if isinstance(body, dict | list) else body
        connection.request("GET" if body is None else "POST", path or address.path, data)
        reply = connection.getresponse()
        return reply.status, reply.read().decode()
    finally:
        connection.close()


def entry(name, time, /, **values):
    return {"name": name, "time": PHONE_EPOCH * 10**9 + round(time * 1e9), "values": values}


def beacon_entry(time, minor, rssi):
    address = f"AC:23:3F:00:00:{minor:02X}"
    data = "4c00" + ibeacon(1, minor).hex()
    name = f"bluetooth-{address.replace(':', '').lower()}"
    return entry(name, time, id=address, rssi=rssi, txPowerLevel=None, manufacturerData=data)


def message(number, *entries, device="phone"):
    return {"messageId": number, "sessionId": "session", "deviceId": device, "payload": list(entries)}
