"""The Bikram Sambat calendar, so that the browser app shows dates by the table that checks fields."""

import datetime
import itertools

import nepali_datetime
from fastapi import APIRouter
from pydantic import BaseModel

from app.api.dependencies import Reader

router = APIRouter(tags=["review"])


class CalendarTable(BaseModel):
    first_year: int
    first_day: datetime.date
    """The first day of `first_year`, in A.D."""
    month_lengths: list[list[int]]
    """Twelve for each year."""


@router.get("/calendars/bs")
def bikram_sambat(_: Reader) -> CalendarTable:
    """The length of each month in the years that Inkrow knows."""
    years = range(nepali_datetime.MINYEAR, nepali_datetime.MAXYEAR + 1)
    starts = [nepali_datetime.date(year, month, 1).toordinal() for year in years for month in range(1, 13)]
    ends = [*starts, nepali_datetime.date.max.toordinal() + 1]
    lengths = [end - start for start, end in itertools.pairwise(ends)]
    return CalendarTable(
        first_year=years[0],
        first_day=nepali_datetime.date.min.to_datetime_date(),
        month_lengths=[lengths[at : at + 12] for at in range(0, len(lengths), 12)],
    )
