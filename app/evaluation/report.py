"""The evaluation as one HTML file that needs nothing else: figures, the error plot, and the crops."""

import base64
from collections.abc import Sequence
from html import escape

import cv2
import numpy as np

from app.evaluation.scoring import Evaluation, Item, error_curve, figures, summarize

_MOST_ROWS = 1000
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2430 }
body { max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
section { display: flex; flex-wrap: wrap; gap: 1rem 3rem; align-items: start }
table { border-collapse: collapse }
th, td { padding: .3rem .7rem; text-align: left; border-bottom: 1px solid #dde1e7 }
td { overflow-wrap: anywhere; min-width: 6rem }
img { max-width: 22rem; max-height: 4rem; display: block } small { color: #596273 }
svg { width: 30rem; max-width: 100%; font-size: 12px }
.missed { background: #fde3e1 } .caught { background: #fff5d9 }
"""


def as_picture(image: np.ndarray) -> bytes:
    """Of a grey or an RGB image."""
    image = image[..., ::-1] if image.ndim == 3 else image
    return cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 80])[1].tobytes() if image.size else b""


def html_report(evaluations: Sequence[Evaluation]) -> str:
    parts = []
    if len(evaluations) > 1:
        parts += ["<h2>All together</h2>", _overview([item for each in evaluations for item in each.items])]
    for evaluation in evaluations:
        parts.append(f"<h2>{escape(evaluation.name)} <small>{escape(evaluation.model)}</small></h2>")
        parts += [f"<p class=missed>{escape(page)}</p>" for page in evaluation.refused]
        parts += [_overview(evaluation.items), _rows(evaluation)]
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Inkrow evaluation</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{_STYLE}</style><h1>Inkrow evaluation</h1>\n" + "\n".join(parts) + "</html>\n"
    )


def _overview(items: Sequence[Item]) -> str:
    rows = "".join(f"<tr><th>{label}</th><td>{figure}</td></tr>" for label, figure in figures(items))
    return f"<section><table>{rows}</table>{_plot(items)}</section>"


def _plot(items: Sequence[Item]) -> str:
    curve = error_curve(items)
    if not curve:
        return ""
    top = next(limit for limit in (0.04, 0.1, 0.2, 0.4, 1) if limit >= max(error for _, error in curve))

    def place(share: float, error: float) -> tuple[float, float]:
        return round(60 + 400 * share, 1), round(230 - 210 * error / top, 1)

    parts = []
    for step in range(5):
        x, y = place(step / 4, top * step / 4)
        parts.append(f'<path d="M60 {y}H460M{x} 20V230" stroke="#dde1e7"/>')
        parts.append(f'<text x="54" y="{y + 4}" text-anchor="end">{100 * top * step / 4:g}%</text>')
        parts.append(f'<text x="{x}" y="247" text-anchor="middle">{25 * step}%</text>')
    points = " ".join("{},{}".format(*place(*point)) for point in curve)
    parts.append(f'<polyline points="{points}" fill="none" stroke="#1f5fbf" stroke-width="2"/>')
    total = summarize(items)
    if total.passed:
        x, y = place(total.passed / total.written, min(top, total.passed_wrong / total.passed))
        parts.append(f'<circle cx="{x}" cy="{y}" r="5" fill="#b3261e"/>')
        parts.append(f'<text x="{x}" y="{y - 10}" text-anchor="middle" fill="#b3261e">as flagged</text>')
    return (
        '<svg viewBox="0 0 480 275" role="img" aria-label="Error against share passed">'
        + "".join(parts)
        + '<text x="260" y="268" text-anchor="middle">Share passed, most confident first</text>'
        '<text transform="translate(12 125) rotate(-90)" text-anchor="middle">Wrong among those</text></svg>'
    )


def _rows(evaluation: Evaluation) -> str:
    """Errors that no flag caught come first, then the other errors. A line set lists only its errors."""
    pairs = [
        (item, crop)
        for item, crop in zip(evaluation.items, evaluation.crops, strict=True)
        if item.errors or item.flagged or (item.flagged is False and item.characters)
    ]
    pairs.sort(key=lambda pair: (not pair[0].errors, bool(pair[0].flagged), -pair[0].confidence))
    head = "".join(f"<th>{name}</th>" for name in ("Where", "Crop", "Label", "Read", "Confidence", "Verdict"))
    more = f"<p>{len(pairs) - _MOST_ROWS:,} more are left out.</p>" if len(pairs) > _MOST_ROWS else ""
    return f"<table><tr>{head}</tr>\n{''.join(_row(*pair) for pair in pairs[:_MOST_ROWS])}</table>{more}"


def _row(item: Item, crop: bytes | None) -> str:
    source = "data:image/jpeg;base64," + base64.b64encode(crop or b"").decode()
    picture = f'<img alt="The writing" src="{source}">' if crop else ""
    verdict = ("Wrong" if item.errors else "Right") + {True: ", flagged", False: ", passed", None: ""}[
        item.flagged
    ]
    shade = "" if not item.errors else "missed" if item.flagged is False else "caught"
    return (
        f'<tr class="{shade}"><td>{escape(item.field)}<br><small>{escape(item.source)}</small></td>'
        f"<td>{picture}</td><td>{escape(item.truth)}</td><td>{escape(item.text)}</td>"
        f"<td>{item.confidence:.3f}</td>"
        f"<td>{verdict}<br><small>{escape(item.reason or '')}</small></td></tr>\n"
    )
