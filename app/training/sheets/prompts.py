"""What a sheet asks people to write: a built-in set, or a word list."""

import string
from pathlib import Path

from inkrow_core.errors import InkrowError
from model.scripts import plain_text
from templates_forms.choice_files import read_choices
from templates_forms.schema import Field
from templates_forms.textfiles import TextFileError
from worker.freehand.syllables import BARAKHARI, CONSONANTS, DIGITS, VOWELS

SETS: dict[str, tuple[str, ...]] = {
    "barakhari": BARAKHARI,
    "consonants": CONSONANTS,
    "vowels": VOWELS,
    "digits": (*DIGITS, *string.digits),
    "letters": tuple(string.ascii_uppercase + string.ascii_lowercase),
}
LONGEST_PROMPT = 50


class SheetError(InkrowError):
    code = "invalid_sheet"


def load_prompts(source: str, column: str | None) -> list[str]:
    if source in SETS:
        return list(SETS[source])
    path = Path(source)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise SheetError(
            f"Cannot open the word list {source}: {error.strerror}. The built-in sets are {', '.join(SETS)}."
        ) from error
    # A word list is saved in all the ways that a field's list of choices is.
    holder = Field(name="word list", box=(0, 0, 2, 2), choices_file=path.name, choices_column=column)
    try:
        prompts = [text for entry in read_choices(holder, content) if (text := plain_text(entry))]
    except TextFileError as error:
        raise SheetError(
            str(error).replace('"choices_column"', "--column").replace("choice", "word")
        ) from None
    for prompt in prompts:
        if len(prompt) > LONGEST_PROMPT or not prompt.isprintable():
            raise SheetError(
                f"{source}: {prompt[:30]!r} is not {LONGEST_PROMPT} printable characters or fewer."
            )
    return prompts
