"""One look for each configuration."""

from typing import NamedTuple

# Four of Okabe and Ito's colours for colour-blind readers. Their others vanish on white or on black, so the last two
# are those that stay furthest from the rest under simulated protanopia, deuteranopia and tritanopia.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#9054FC", "#9C603C")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "star")
DISTINCT_STYLES = len(COLOURS) * len(DASHES)
NEUTRAL = "#858585"


class Style(NamedTuple):
    colour: str
    dash: str
    symbol: str


def style_of(position: int) -> Style:
    """The style of the configuration at this place in its experiment. Past the last colour, the dash changes."""
    lap, colour = divmod(position % DISTINCT_STYLES, len(COLOURS))
    return Style(COLOURS[colour], DASHES[lap], SYMBOLS[(colour + lap) % len(SYMBOLS)])


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
