"""Shows how a fit did on the families of real forms that it had not seen: as a table, and as a plot."""

from collections import defaultdict
from html import escape
from itertools import accumulate, cycle

from app.training.calibration.fit import Fit
from app.training.calibration.samples import Sample

ALL = "All"
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c6d31", "#7f7f7f")
_LEFT, _TOP, _WIDTH, _HEIGHT = 70, 20, 440, 300
_MOST_WRONG = 0.2


def _by_family(fit: Fit, with_memory: bool = False) -> dict[str, list[tuple[Sample, float]]]:
    families = defaultdict(list)
    for sample, confidence in fit.judged:
        if sample.with_memory == with_memory:
            families[sample.family].append((sample, confidence))
    return {**families, ALL: [pair for pairs in families.values() for pair in pairs]}


def _passed(judged: list[tuple[Sample, float]], threshold: float) -> list[bool]:
    """Whether each field that passes is right, the most confident first."""
    ranked = sorted(judged, key=lambda pair: -pair[1])
    return [sample.right for sample, confidence in ranked if sample.may_pass and confidence >= threshold]


def table(fit: Fit) -> list[str]:
    rows = _by_family(fit)
    if remembered := _by_family(fit, with_memory=True)[ALL]:
        rows["Those that have a memory"] = remembered
    lines = [f"{'Left out':<26}{'Read':>7}{'Right':>7}{'Passed':>15}{'Wrong among those':>19}"]
    for name, judged in rows.items():
        passed = _passed(judged, fit.calibration.threshold)
        right, wrong = sum(sample.right for sample, _ in judged), passed.count(False)
        shares = (
            f"{len(passed):,} ({len(passed) / len(judged):.0%})",
            f"{wrong} ({wrong / (len(passed) or 1):.1%})",
        )
        lines.append(f"{name:<26}{len(judged):>7,}{right:>7,}{shares[0]:>15}{shares[1]:>19}")
    return lines


def plot(fit: Fit) -> str:
    """SVG: wrong values against the share passed, as the threshold falls. A dot marks the default one."""

    def place(share: float, wrong: float) -> tuple[float, float]:
        return round(_LEFT + _WIDTH * share, 1), round(_TOP + _HEIGHT * (1 - wrong / _MOST_WRONG), 1)

    parts = ['<rect width="100%" height="100%" fill="white"/>']
    for step in range(5):
        x, y = place(step / 4, _MOST_WRONG * step / 4)
        parts += [
            f'<path d="M{_LEFT} {y}h{_WIDTH}M{x} {_TOP}v{_HEIGHT}" stroke="#dde1e7"/>',
            f'<text x="{_LEFT - 8}" y="{y + 4}" text-anchor="end">{_MOST_WRONG * step / 4:.0%}</text>',
            f'<text x="{x}" y="{_TOP + _HEIGHT + 18}" text-anchor="middle">{step / 4:.0%}</text>',
        ]
    for row, ((name, judged), colour) in enumerate(zip(_by_family(fit).items(), cycle(_COLOURS))):
        pen = 'stroke="black" stroke-width="3"' if name == ALL else f'stroke="{colour}" stroke-width="1.5"'
        errors = accumulate(int(not right) for right in _passed(judged, 0))
        curve = [place(count / len(judged), wrong / count) for count, wrong in enumerate(errors, 1)]
        points = " ".join(f"{x},{y}" for x, y in curve[:: 1 + len(curve) // 300])
        parts.append(f'<polyline points="{points}" fill="none" clip-path="url(#frame)" {pen}/>')
        if passed := len(_passed(judged, fit.calibration.threshold)):
            parts.append('<circle cx="{}" cy="{}" r="4" fill="white" {}/>'.format(*curve[passed - 1], pen))
        x, y = _LEFT + _WIDTH + 20, _TOP + 10 + 20 * row
        parts.append(f'<path d="M{x} {y}h20" {pen}/><text x="{x + 26}" y="{y + 4}">{escape(name)}</text>')
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 370" '
        'font-family="sans-serif" font-size="13">\n'
        f'<clipPath id="frame"><path d="M{_LEFT} {_TOP}h{_WIDTH}v{_HEIGHT + 2}H{_LEFT}z"/></clipPath>\n'
        + "\n".join(parts)
        + '\n<text x="290" y="360" text-anchor="middle">'
        "Share of the fields passed, most confident first</text>\n"
        '<text transform="translate(18 170) rotate(-90)" text-anchor="middle">'
        "Wrong among those</text></svg>\n"
    )
