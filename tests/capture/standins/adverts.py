"""Beacon frames, written out byte by byte from their specifications."""

UUID = "f7826da6-4fa2-4e98-8024-bc5b71e0893e"
EDDYSTONE = "0000feaa-0000-1000-8000-00805f9b34fb"
UID = bytes.fromhex("00 ee 00112233445566778899 aabbccddee01 0000")
UID_KEY = "00112233445566778899:aabbccddee01"
TLM = bytes.fromhex("20 00 0b86 1780 00000064 000003e8")
"""2950 mV."""


def ibeacon(major, minor):
    """Without the company's id. It states -59 dBm."""
    return bytes.fromhex(f"0215 {UUID.replace('-', '')} {major:04x} {minor:04x} c5")


def payload(maker=None, eddystone=None):
    """A whole advert: flags, then Apple's manufacturer data or Eddystone's service data."""
    body = b"\xff\x4c\x00" + maker if maker else b"\x16\xaa\xfe" + eddystone
    return bytes([2, 1, 6, len(body)]) + body
