from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from surveyor.model.beacon import Beacon
from surveyor.model.errors import SurveyorError
from surveyor.model.floor import Floor, Route
from surveyor.model.survey import Survey
from surveyor.model.walk import Microphone
from surveyor.validation.checks import validate
from surveyor.validation.evidence import Evidence
from surveyor.validation.sound import sound_findings
from surveyor.workflow.sound import sound_warnings, track_by_sound
from tests.acoustic.rooms import CROSS, Recording, Room, altered, drive


def resampled(walk, rate):
    samples = resample_poly(walk.audio.samples, rate // 100, 480, axis=0).astype(np.float32)
    return replace(walk, audio=Recording(samples, rate))


def without(samples, low, high):
    spectrum, frequency = np.fft.rfft(samples, axis=0), np.fft.rfftfreq(len(samples), 1 / 48_000)
    spectrum[(frequency > low) & (frequency < high)] = 0
    return np.fft.irfft(spectrum, axis=0).astype(np.float32)


def gated(samples):
    shut = np.arange(len(samples)) // 12_000 % 2 == 1
    samples[shut] *= 0.01
    return samples


FAULTS = {
    "one channel": (lambda w: altered(w, lambda x: x[:, :1]), "sound-one-channel", "one channel"),
    "identical": (
        lambda w: altered(w, lambda x: x[:, [0, 0, 2, 3]]),
        "sound-identical",
        "1 and 2 are identical",
    ),
    "scaled copy": (
        lambda w: altered(w, lambda x: x[:, :1] * np.float32([1, -0.5, 0.7, 0.9])),
        "sound-identical",
        "identical",
    ),
    "dead": (lambda w: altered(w, lambda x: x * np.float32([1, 1, 0, 1])), "sound-dead-channel", "3 is dead"),
    "muted": (lambda w: altered(w, lambda x: 0 * x), "sound-none", "pure silence"),
    "16 kHz": (lambda w: resampled(w, 16_000), "sound-rate", "16000 Hz is too low for S1, S2, S3, S4"),
    "44.1 kHz": (lambda w: resampled(w, 44_100), "sound-rate", "44100 Hz is too low for S4:"),
    "low-pass": (lambda w: altered(w, lambda x: without(x, 7800, 24e3)), "sound-voice", "above 8 kHz"),
    "gate": (lambda w: altered(w, gated), "sound-voice", "cutting out"),
    "clipping": (lambda w: altered(w, lambda x: np.clip(30 * x, -1, 1)), "sound-clipping", "clipping"),
    "clipped, then turned down": (
        lambda w: altered(w, lambda x: 0.5 * np.clip(30 * x, -1, 1)),
        "sound-clipping",
        "clipping",
    ),
    "silent": (lambda w: Room(reverberation=0, silent=(2,)).walk(drive(3)), "sound-silent", "S3 is silent"),
    "no array": (lambda w: replace(w, microphones=()), "sound-array", "not given"),
    "centimetres": (
        lambda w: replace(w, microphones=(Microphone(1, (0, 12.5)), Microphone(2, (0, -12.5)))),
        "sound-array",
        "25 m apart",
    ),
    "fifth channel": (
        lambda w: replace(w, microphones=(*CROSS, Microphone(5, (0.3, 0)))),
        "sound-array",
        "channel 5",
    ),
}


def findings(venue, *walks):
    return list(sound_findings(Evidence(Survey(venue, walks), None)))


@pytest.mark.parametrize(("spoil", "check", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_named_and_gives_no_confident_track(scene, spoil, check, cause):
    venue, walk = scene[0], spoil(scene[1])
    (finding,) = findings(venue, walk)
    assert (finding.check, finding.walk) == (check, walk.id) and cause in finding.message
    try:
        track = track_by_sound(venue, walk)
    except SurveyorError as error:
        assert cause in str(error)
    else:
        assert track.radius95.min() >= 3
        assert any(cause in warning for warning in sound_warnings(venue, walk))


def test_good_audio_has_no_finding_and_is_trusted(scene):
    venue, walk, _ = scene
    assert findings(venue, walk) == sound_warnings(venue, walk) == []
    assert track_by_sound(venue, walk).radius95[-1] < 0.6


def test_a_knock_rumble_and_a_pause_are_no_faults(scene):
    def handled(samples):
        samples += 0.5 * np.sin(np.arange(len(samples), dtype=np.float32) / 50)[:, None]
        samples[30_000:30_500] = 1
        return np.concatenate([samples, 0 * samples, 0 * samples, samples[:48_000]])

    assert sound_warnings(scene[0], altered(scene[1], handled)) == []


def test_samples_that_are_not_numbers_do_no_harm(scene):
    def spoilt(samples):
        samples[50_000], samples[70_000] = np.nan, np.inf
        return samples

    track = track_by_sound(scene[0], altered(scene[1], spoilt))
    assert np.linalg.norm(track.place[-1] - scene[2].place[-1]) < 0.3


def test_a_loudspeaker_out_of_earshot_is_not_called_silent(scene):
    venue = scene[0].with_beacons(Beacon("Far", position=(60, 0), signal="chirp:8000:10000:0.1"))
    assert sound_warnings(venue, scene[1]) == []


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"position": None}, {("sound-unplaced", "error")}),
        ({"signal": "beep"}, {("sound-signal", "error")}),
        ({"signal": "chirp:13000:15000:0.1"}, {("sound-clash", "warning")}),
    ],
)
def test_a_wrongly_listed_loudspeaker_is_found(scene, change, expected):
    venue = scene[0].with_beacons(replace(scene[0].beacons[0], **change))
    assert {(f.check, f.severity) for f in findings(venue) if "s1" in f.beacons} == expected


def test_validation_warns_where_the_layout_cannot_work(scene):
    venue = scene[0].with_floor(Floor(routes=(Route("Aisle", ((1, 3), (40, 3))),)))
    verdict = validate(Evidence(Survey(venue), None))
    (finding,) = (finding for finding in verdict.findings if finding.check == "sound-layout")
    assert finding.place[0] > 15


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda v, w: (v, replace(w, audio=None)), "has no audio"),
        (lambda v, w: (replace(v, beacons=()), w), "no loudspeakers"),
        (lambda v, w: (replace(v, beacons=v.beacons[:2]), w), "needs three"),
        (lambda v, w: (v.with_beacons(replace(v.beacons[0], floor="2")), w), "names no floor"),
        (lambda v, w: (v, altered(w, lambda x: x[:100])), "record for longer"),
    ],
)
def test_what_cannot_be_tracked_says_why(scene, change, cause):
    with pytest.raises(SurveyorError, match=cause):
        track_by_sound(*change(*scene[:2]))


def test_an_unknown_channel_is_refused(scene):
    with pytest.raises(SurveyorError, match="no microphone on channel 7"):
        track_by_sound(*scene[:2], channels=(1, 7))
