"""The verification curve: how often each method was within each distance."""

from itertools import cycle

import numpy as np
from PIL import Image

from surveyor.export.report.pen import BLUE, FAINT, INK, MUTED, ORANGE, WIDTH, Pen, round_step
from surveyor.model.frame import Affine
from surveyor.model.tables import Verification

_LEFT, _TOP, _RIGHT, _BOTTOM = 90, 50, WIDTH - 30, 600
_OTHERS = (ORANGE, "#2e8b74", "#8e5bb5", "#8a6d3b", "#c2478f", MUTED)


def error_curve(verification: Verification, target: float) -> Image.Image:
    reach = max(1.5 * target, 1.2 * max(score.p90 for score in verification.scores))
    pixels = Affine(xx=(_RIGHT - _LEFT) / reach, yy=_TOP - _BOTTOM, x0=_LEFT, y0=_BOTTOM)
    pen = Pen(_BOTTOM + 90)
    for share in np.linspace(0, 1, 6):
        pen.line(pixels.apply([(0, share), (reach, share)]), FAINT, 1)
        pen.text(f"{share:.0%}", (_LEFT - 14, pixels((0, share))[1]), MUTED, align=1)
    for metres in np.arange(0, reach, round_step(reach / 6)):
        pen.line(pixels.apply([(metres, 0), (metres, 1)]), FAINT, 1)
        pen.text(f"{metres:g}", (pixels((metres, 0))[0], _BOTTOM + 24), MUTED, align=0.5)
    pen.text("Horizontal error (m)", ((_LEFT + _RIGHT) / 2, _BOTTOM + 64), MUTED, align=0.5)
    pen.line(pixels.apply([(target, 0), (target, 1.02)]), INK, 2)
    pen.text(f"Target for the mean: {target:g} m", pixels((target, 1.055)), align=0.5)

    others = [score for score in verification.scores if score is not verification.headline]
    curves = [*zip(others, cycle(_OTHERS)), (verification.headline, BLUE)]
    distance = np.linspace(0, reach, 300)
    for row, (score, colour) in enumerate(curves):
        within = np.searchsorted(np.sort(score.errors), distance, "right") / len(score.errors)
        pen.line(pixels.apply(np.column_stack([distance, within])), colour, 6 if colour == BLUE else 2.5)
        words = f"{score.method}, mean {score.mean:.2f} m"
        pen.legend([("line", colour, words)], _RIGHT - 360, _BOTTOM - 30 - 34 * row)
    return pen.finished()
