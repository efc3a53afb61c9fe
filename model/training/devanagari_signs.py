"""Vowel signs and other marks as a hand draws them. No open data set has any.

The headline is at y = -1 and the baseline at 0. Each method gives strokes that hang on the point `x`.
"""

import math
from dataclasses import dataclass
from random import Random

import numpy as np

from model.training.strokes import curve, through

Strokes = list[np.ndarray]
Knots = tuple[tuple[float, float], ...]

# From the foot at (0, 0) up to a height of 1: straight, bowed, hooked, or ending in a loop.
_FLAGS: tuple[Knots, ...] = (
    ((0, 0), (0, -0.5), (0, -1)),
    ((0, 0), (0.08, -0.5), (-0.05, -1)),
    ((0, 0), (0.12, -0.45), (0.05, -0.8), (-0.2, -1)),
    ((0, 0), (0.06, -0.55), (-0.05, -0.95), (-0.3, -0.92)),
    ((0, 0), (-0.06, -0.45), (0.05, -0.85), (-0.12, -1), (-0.26, -0.85)),
    ((0, 0), (0.05, -0.55), (-0.04, -0.97), (-0.27, -0.9), (-0.2, -0.68), (0.02, -0.72)),
    ((0, 0), (0, -0.55), (0.03, -0.92), (-0.12, -1), (-0.18, -0.82), (0, -0.78)),
    ((0, 0), (-0.02, -0.6), (-0.08, -0.85), (-0.22, -0.82), (-0.14, -1)),
)
_BELOW: dict[str, tuple[Knots, ...]] = {
    "ु": (
        ((0, 0), (0.25, 0.2), (0.1, 0.5), (-0.3, 0.45), (-0.55, 0.15)),
        ((-0.15, 0.15), (0.05, 0.02), (0.25, 0.25), (0, 0.52), (-0.45, 0.4)),
        ((0.15, 0.25), (-0.1, 0.22), (0, 0), (0.24, 0.2), (0.05, 0.52), (-0.3, 0.47), (-0.55, 0.2)),
        ((0, 0), (0.15, 0.25), (-0.05, 0.48), (-0.4, 0.5)),
    ),
    "ू": (
        ((0.05, 0.08), (-0.05, 0.4), (-0.33, 0.33), (-0.2, 0.05), (0.18, 0.15), (0.5, 0.55)),
        ((0, 0.05), (0, 0.3), (-0.25, 0.33), (-0.2, 0.1), (0.2, 0.12), (0.55, 0.35), (0.9, 0.75)),
        ((-0.05, 0.35), (-0.3, 0.35), (-0.25, 0.08), (0.1, 0.08), (0.45, 0.6)),
        ((0, 0), (0, 0.25), (-0.22, 0.4), (-0.3, 0.2), (0.05, 0.17), (0.35, 0.4), (0.55, 0.7)),
        ((0.1, 0.12), (-0.1, 0.3), (-0.3, 0.3), (-0.1, 0.12), (0.25, 0.15), (0.6, 0.4)),
        ((-0.25, 0.32), (-0.1, 0.12), (0.15, 0.1), (0.35, 0.3), (0.6, 0.42)),
    ),
    "ृ": (
        ((0, 0), (-0.26, 0.17), (-0.16, 0.45), (0.22, 0.4)),
        ((0.05, 0), (-0.2, 0.25), (0, 0.42), (0.3, 0.5)),
    ),
    "्": (((-0.03, 0.1), (0.12, 0.2), (0.3, 0.42)),),
}


@dataclass(frozen=True)
class SignWriter:
    """One hand's habits. Many write the signs as tall as the letters, which no font does."""

    random: Random
    height: float
    flag: Knots
    ring: float
    """The radius of a dot, which some draw as a circle."""

    @staticmethod
    def any_hand(random: Random) -> "SignWriter":
        ring = random.choice((0.01, 0.02, 0.035, 0.05, random.uniform(0.07, 0.14)))
        return SignWriter(random, random.uniform(0.5, 1.15), random.choice(_FLAGS), ring)

    def stem(self, x: float) -> Strokes:
        top, foot = self.random.gauss(-0.98, 0.04), self.random.gauss(0.02, 0.12)
        return [curve((x, top), (x, -0.5), (x, foot), random=self.random, shake=0.035)]

    def arch(self, start: float, end: float) -> Strokes:
        """The bow of ि or ी, from its stem at `start` towards the letter at `end`."""
        random = self.random
        rise, side = self.height * random.uniform(0.75, 1.4), np.sign(end - start)
        end = start + (end - start) * random.uniform(0.7, 1.2)
        # A quick hand often lifts the pen before the bow of ि comes down to the headline.
        landing = -1 - (rise * random.uniform(0, 0.6) if side > 0 and random.random() < 0.45 else 0)
        knots = (
            (start, -1),
            (start - random.uniform(-0.15, 0.5) * side, -1 - rise),
            (end - random.uniform(-0.4, 0.5) * side, -1 - rise),
            (end, landing),
        )
        return [curve(*knots, random=random, shake=0.04)]

    def flags(self, x: float, count: int) -> Strokes:
        """The one stroke of े, or the two of ै."""
        random = self.random
        angle = random.uniform(0.15, 0.95) if count == 1 else random.uniform(-0.1, 0.55)
        apart = random.choice((0.0, random.uniform(0.1, 0.3))) if len(self.flag) < 5 else 0.2
        x, lift = x + random.gauss(0, 0.06), random.choice((0, 0, 0, random.uniform(-0.08, 0.12)))
        strokes = []
        for index in range(count):
            length = self.height * random.uniform(0.85, 1.2)
            sin, cos = length * math.sin(angle), length * math.cos(angle)
            turned = tuple((dx * cos + dy * sin, dy * cos - dx * sin) for dx, dy in self.flag)
            strokes.append(self._stroke(turned, x - index * apart, -1 - lift, shake=0.02))
            angle += random.uniform(0.1, 0.4) if apart else random.uniform(0.4, 0.65)
        return strokes

    def dot(self, x: float, y: float) -> Strokes:
        random = self.random
        x, y = x + random.gauss(0, 0.07), y + random.gauss(0, 0.05)
        ring = tuple((self.ring * math.cos(turn), self.ring * math.sin(turn)) for turn in range(7))
        tick = ((0, -0.04), (random.uniform(-0.08, 0.08), 0.06))
        return [self._stroke(tick if random.random() < 0.2 else ring, x, y, shake=0.01)]

    def dot_above(self, x: float) -> Strokes:
        return self.dot(x, -1.12 - self.ring - self.height * self.random.uniform(0.15, 0.55))

    def moon(self, x: float, *, dotted: bool) -> Strokes:
        half, top = self.random.uniform(0.17, 0.38), -1.2 - self.height * self.random.uniform(0.2, 0.45)
        depth = self.random.uniform(0.12, 0.28)
        bowl = ((-half, 0), (-half / 2, depth * 0.85), (half / 2, depth * 0.85), (half, 0))
        return [self._stroke(bowl, x, top, shake=0.025), *(self.dot(x, top - 0.12) if dotted else [])]

    def reph(self, x: float) -> Strokes:
        """The hook of a र that comes before a consonant, and of ई."""
        wide, tall = self.random.uniform(0.7, 1.4), self.height * self.random.uniform(0.7, 1.1)
        tip = self.random.uniform(-1.05, -0.7)
        hook = ((0, 0), (-0.17 * wide, -0.5 * tall), (0, -0.95 * tall), (0.28 * wide, tip * tall))
        return [self._stroke(hook, x, -1, shake=0.03)]

    def below(self, sign: str, x: float, y: float) -> Strokes:
        """ु, ू, ृ or the virama, under the point (x, y)."""
        random = self.random
        wide, tall = ((0.55 + 0.7 * self.height) * random.uniform(0.75, 1.3) for _ in "xy")
        knots = tuple((dx * wide, dy * tall) for dx, dy in random.choice(_BELOW[sign]))
        return [self._stroke(knots, x + random.gauss(0, 0.06), y + random.uniform(-0.2, 0.12), shake=0.03)]

    def slash(self, x: float) -> Strokes:
        """The र that follows a consonant, on its stem at `x`."""
        reach = self.random.uniform(0.35, 0.6)
        return [self._stroke(((0, -0.38), (-reach, self.random.uniform(-0.1, 0.1))), x, 0, shake=0.03)]

    def _stroke(self, knots: Knots, x: float, y: float, *, shake: float) -> np.ndarray:
        gauss = self.random.gauss
        return through([(x + dx + gauss(0, shake), y + dy + gauss(0, shake)) for dx, dy in knots])
