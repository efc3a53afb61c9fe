"""The named lists: Nepal's provinces, districts and local levels, in both scripts."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from inkrow_core.scripts import Script
from templates_forms.schema import ListName

LEVELS: tuple[ListName, ...] = ("nepal_provinces", "nepal_districts", "nepal_local_levels")
"""From the largest to the smallest."""

# What people write after a name.
_SUFFIXES: dict[str, dict[Script, tuple[str, ...]]] = {
    "province": {"latin": ("Province", "Pradesh"), "devanagari": ("प्रदेश",)},
    "district": {"latin": ("District",), "devanagari": ("जिल्ला",)},
    "rural": {"latin": ("Rural Municipality", "Gaunpalika", "R.M."), "devanagari": ("गाउँपालिका", "गा.पा.")},
    "municipality": {"latin": ("Municipality", "Nagarpalika"), "devanagari": ("नगरपालिका", "न.पा.")},
    "submetropolitan": {
        "latin": ("Sub-Metropolitan City", "Sub-Metropolitan", "Sub-Metro", "Upamahanagarpalika"),
        "devanagari": ("उपमहानगरपालिका", "उ.म.न.पा."),
    },
    "metropolitan": {
        "latin": ("Metropolitan City", "Metropolitan", "Metro", "Mahanagarpalika"),
        "devanagari": ("महानगरपालिका", "म.न.पा."),
    },
}
_NEPALI_DIGITS = str.maketrans("0123456789", "०१२३४५६७८९")


@dataclass(frozen=True)
class Place:
    id: str
    parent: str
    kind: str
    names: dict[Script, list[str]]
    """The usual spelling first."""

    def spellings(self, script: Script) -> list[str]:
        names = self.names[script]
        found = names + [f"{name} {suffix}" for name in names for suffix in _SUFFIXES[self.kind][script]]
        if self.kind != "province":
            return found
        # The provinces went by number until they were named.
        if script == "latin":
            return [*found, self.id, f"Province {self.id}", f"Province No. {self.id}"]
        number = self.id.translate(_NEPALI_DIGITS)
        return [*found, number, f"प्रदेश {number}", f"प्रदेश नं. {number}"]


@cache
def places(name: ListName) -> dict[str, Place]:
    """By id."""
    with (Path(__file__).parent / "lists" / f"{name}.tsv").open(encoding="utf-8", newline="") as file:
        return {
            row["id"]: Place(
                row["id"],
                row["parent"],
                row["kind"],
                {"latin": row["latin"].split("|"), "devanagari": row["devanagari"].split("|")},
            )
            for row in csv.DictReader(file, delimiter="\t")
        }


def lie_within(named: dict[ListName, str]) -> bool:
    """Whether some place has all these names, one for each level. Local levels share names, so any may do."""
    depth = max(LEVELS.index(level) for level in named)
    ids = set(places(LEVELS[depth]))
    for level in reversed(LEVELS[: depth + 1]):
        found = [places(level)[place_id] for place_id in ids]
        if level in named:
            found = [place for place in found if any(named[level] in names for names in place.names.values())]
        ids = {place.parent for place in found}
    return bool(ids)
