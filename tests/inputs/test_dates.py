"""Dates and times, against those that strftime wrote."""

import contextlib
import random
from datetime import datetime, timedelta

import pytest

from onstream.inputs import dates

DAYS = ["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%y", "%B %d, %Y", "%a %d %b %Y", "%Y%m%d"]
CLOCKS = ["", " %H:%M", "T%H:%M:%S", " %I:%M %p", ", %H:%M:%S.000", " %H.%M", " - %H:%M"]


@pytest.mark.parametrize("clock_form", CLOCKS)
@pytest.mark.parametrize("day_form", DAYS)
def test_a_column_of_moments_is_read_back(day_form, clock_form):
    draw, epoch = random.Random(1), datetime(1970, 1, 1)
    moments = [epoch + timedelta(minutes=draw.randrange(29_000_000)) for _ in range(40)]
    halves = [dates.split(moment.strftime(day_form + clock_form)) for moment in moments]
    order = dates.order_of(day for day, _ in halves)
    for moment, (day, clock) in zip(moments, halves, strict=True):
        found = dates.readings(day)
        assert found.get("", found.get(order)) == (moment - epoch).days
        assert not clock_form or dates.clock_of(clock).seconds == (moment - epoch).seconds


@pytest.mark.parametrize("texts", [["01/02/2024", "03/04/2024"], ["13/02/2024", "02/14/2024"]])
def test_an_unclear_order_is_not_guessed(texts):
    with pytest.raises(dates.Doubt):
        dates.order_of(texts)


@pytest.mark.parametrize(
    ("text", "hours"), [("10:00Z", 0), ("10:00+05:30", 5.5), ("10:00 PDT", -7), ("10:00-0800", -8)]
)
def test_offsets(text, hours):
    assert dates.clock_of(text) == (36000, hours * 3600)


def test_any_text_gives_a_reading_or_none():
    draw = random.Random(2)
    pieces = [*"0123456789:./-+, T²٣", "2024", "12", "31", "mar", "pm", "Z", "45000", "1700000000"]
    for _ in range(8000):
        text = "".join(draw.choices(pieces, k=draw.randrange(10)))
        day, clock = dates.split(text)
        assert all(-26_000 < number < 3_000_000 for number in dates.readings(day).values())
        for found in filter(None, (dates.clock_of(clock), dates.clock_of(dates.like_clocks([text])[0], alone=True))):
            assert 0 <= found.seconds <= dates.DAY
        with contextlib.suppress(dates.Doubt):
            assert dates.order_of([day]) in dates.ORDERS
