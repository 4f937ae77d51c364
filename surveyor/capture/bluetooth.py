"""The laptop's own Bluetooth, through bleak."""

import asyncio
import sys
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from typing import TYPE_CHECKING, Any

from surveyor.capture.frames import Advert, decode
from surveyor.capture.live import Inlet, LiveSource
from surveyor.model.errors import SurveyorError

if TYPE_CHECKING:
    from bleak import AdvertisementData, BleakScanner, BLEDevice

_CALL_SECONDS = 10.0
_RESTART_SECONDS = 12.0
"""Scanning ends without a word when the adapter is switched off or unplugged, so silence restarts it."""
_ECHO_SECONDS = 0.01
"""Half the shortest advertising interval that Bluetooth allows."""
_REMEMBERED = 4096
_NO_SERVICE = "The Bluetooth service is not running. Start it: sudo systemctl start bluetooth."
_NOT_ALLOWED = "Surveyor may not use Bluetooth. Allow it in the system's privacy settings, then restart it."
_UNAVAILABLE = {
    "NO_BLUETOOTH": "There is no Bluetooth adapter. Plug one in, or record with a phone.",
    "NO_BLE_CENTRAL_ROLE": "This adapter cannot scan for Bluetooth LE. Use another, or a phone.",
    "POWERED_OFF": "Bluetooth is switched off. Switch it on in the system's settings.",
    "DENIED_BY_USER": _NOT_ALLOWED,
    "DENIED_BY_UNKNOWN": _NOT_ALLOWED,
    "DENIED_BY_SYSTEM": "A system policy forbids Bluetooth. Ask the administrator, or record with a phone.",
}
_BLUEZ_DISCOVERY = {"filters": {"DuplicateData": True, "RSSI": -127}}
"""Without an RSSI filter, BlueZ keeps quiet about changes under 8 dB."""
_BLUEZ_MONITOR = {"or_patterns": [(0, 0xFF, b"\x4c\x00\x02"), (2, 0xFF, b"\xbe\xac"), (0, 0x16, b"\xaa\xfe")]}
"""iBeacon, AltBeacon and Eddystone."""
_BLUEZ_PAYLOAD = ("ManufacturerData", "ServiceData")
_BLUEZ_RADIO = frozenset({*_BLUEZ_PAYLOAD, "RSSI", "TxPower", "AdvertisingData", "AdvertisingFlags"})


class BluetoothSource(LiveSource):
    name = "Bluetooth"
    silence_advice = "Check that Bluetooth is on, its adapter plugged in, and a beacon within 10 m."

    def __init__(self, adapter: str | None = None) -> None:
        self.adapter = adapter
        """Such as ``hci1``; on Linux only."""

    def run(self, inlet: Inlet) -> None:
        # A plain thread with a loop of its own: on Windows, bleak hears nothing on a GUI (STA) thread.
        from bleak.exc import BleakError

        try:
            asyncio.run(self._listen(inlet))
        except (BleakError, OSError, EOFError, KeyError) as error:
            raise SurveyorError(explain(error)) from error

    async def _listen(self, inlet: Inlet) -> None:
        from bleak import BleakScanner
        from bleak.exc import BleakError

        adapter: Any = {"adapter": self.adapter} if self.adapter else {}
        while inlet.wait(0):
            async with AsyncExitStack() as running:
                if sys.platform == "linux":
                    # The kernel has the controller pass one packet a beacon in ten seconds, unless a
                    # monitor is registered. BlueZ takes one only with its experimental features on.
                    monitor = BleakScanner(scanning_mode="passive", bluez=adapter | _BLUEZ_MONITOR)
                    with suppress(BleakError):
                        await _start(monitor, running)
                await _start(BleakScanner(PacketFilter(inlet), bluez=adapter | _BLUEZ_DISCOVERY), running)
                inlet.failure, since = "", inlet.clock.now()
                while (
                    inlet.wait(0) and min(inlet.quiet_seconds, inlet.clock.now() - since) < _RESTART_SECONDS
                ):
                    await asyncio.sleep(0.05)


async def _start(scanner: "BleakScanner", running: AsyncExitStack) -> None:
    from bleak.exc import BleakError

    async def stop() -> None:
        with suppress(BleakError):  # The adapter may be gone; starting again says why.
            await asyncio.wait_for(scanner.stop(), _CALL_SECONDS)

    await asyncio.wait_for(scanner.start(), _CALL_SECONDS)
    running.push_async_callback(stop)


def explain(error: Exception) -> str:
    """What bleak raised, in a technician's words."""
    from bleak.exc import BleakBluetoothNotAvailableError, BleakDBusError

    if isinstance(error, BleakBluetoothNotAvailableError) and error.reason.name in _UNAVAILABLE:
        return _UNAVAILABLE[error.reason.name]
    if isinstance(error, BleakDBusError):
        remedies = {
            "ServiceUnknown": _NO_SERVICE,
            "NameHasNoOwner": _NO_SERVICE,
            "NotReady": _UNAVAILABLE["POWERED_OFF"],
            "AccessDenied": "This account may not use Bluetooth. Add it to the bluetooth group.",
        }
        if remedy := remedies.get(error.dbus_error.rpartition(".")[2]):
            return remedy
    if isinstance(error, FileNotFoundError | ConnectionError | EOFError):
        return _NO_SERVICE
    if isinstance(error, KeyError):
        return "The Bluetooth service is too old. Update BlueZ to 5.55 or later."
    cause = str(error).rstrip(".") or "no answer"
    return f"Bluetooth cannot scan ({cause}). Switch it off and on, or record with a phone."


class PacketFilter:
    """bleak's callback. It passes on one reading a packet, though systems call back for more."""

    def __init__(self, inlet: Inlet, platform: str = sys.platform) -> None:
        self._inlet = inlet
        self._before: dict[str, Any] = {}
        judges = {"linux": self._on_bluez, "win32": self._on_windows}
        self._judge: Callable[[str, Any, float], tuple[bool, bool | None]] | None = judges.get(platform)

    def __call__(self, device: "BLEDevice", data: "AdvertisementData") -> None:
        now = self._inlet.clock.now()
        packet, random = (
            self._judge(device.address, data.platform_data[1], now) if self._judge else (True, None)
        )
        if len(self._before) > _REMEMBERED:
            del self._before[next(iter(self._before))]
        if packet:
            advert = Advert(device.address, decode(data.manufacturer_data, data.service_data), random)
            with self._inlet.deliver() as collector:
                collector.advert(now, advert, data.rssi)

    def _on_bluez(self, address: str, properties: dict[str, Any], now: float) -> tuple[bool, bool | None]:
        """BlueZ reports any change to a device, and bleak adds the last level it knows."""
        old, then, had_payload = self._before.pop(address, ({}, now, True))
        # A property that was not sent again is still the same object.
        has_payload = any(properties.get(name) is not old.get(name) for name in _BLUEZ_PAYLOAD)
        self._before[address] = (properties, now, has_payload)
        if "RSSI" not in properties:
            return False, None
        if properties["RSSI"] == old.get("RSSI"):
            others = (properties.keys() | old.keys()) - _BLUEZ_RADIO
            renamed = not has_payload and any(properties.get(name) != old.get(name) for name in others)
            echo = has_payload and not had_payload and now - then < _ECHO_SECONDS
            if renamed or echo:
                return False, None
        return True, {"random": True, "public": False}.get(properties.get("AddressType", ""))

    def _on_windows(self, address: str, pair: Any, _: float) -> tuple[bool, bool | None]:
        """A scan response follows its advert at once on the same channel, so it is no new measurement."""
        old, self._before[address] = self._before.pop(address, None), pair.adv
        if pair.adv is None or pair.adv is old:
            return False, None
        return True, {0: False, 1: True}.get(int(getattr(pair.adv, "bluetooth_address_type", 2)))
