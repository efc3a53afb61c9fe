"""Devanagari for what a clerk types in Latin letters. It is a POST, so that no log holds the text."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field

from app.api.dependencies import Clerk, Text
from model.scripts import Language
from model.transliteration import offers

router = APIRouter(tags=["review"])

Short = Annotated[Text, Field(max_length=120)]


class Typed(BaseModel):
    model_config = ConfigDict(extra="forbid")

    text: Short
    language: Language = "name"
    readings: Annotated[list[Short], Field(max_length=10)] = []
    """What the machine made of the picture, best first. Spellings that are like these come first."""


class Spellings(BaseModel):
    items: list[str]


@router.post("/spellings")
def offer_spellings(typed: Typed, _: Clerk) -> Spellings:
    """The likeliest Devanagari spellings of a loosely romanized text, best first."""
    return Spellings(items=offers(typed.text, typed.language, typed.readings))
