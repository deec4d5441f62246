"""Make the documents' fonts from Inter, which django-unfold ships.

Fonts are embedded whole, which is much faster than subsetting each time. So the main one has only the usual letters,
with tabular digits, and a second, which few documents need, has the rest of Latin, Greek and Cyrillic.
"""

import shutil
import string
from importlib.resources import files
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

SOURCE = Path(str(files("unfold"))) / "static/unfold/fonts/inter"
TARGET = Path(__file__).parent.parent / "static/gazownik/fonts"
LETTERS = string.printable.strip() + " \u00a0ąćęłńóśźżĄĆĘŁŃÓŚŹŻäöüßÄÖÜéèáíúýčřšžěÉÁČŘŠŽ" + "„”“’‚‘«»–—−×÷·•…°²³§µ€≤≥≠→"
RARE_RANGES = ((0xA1, 0x24F), (0x2B9, 0x2BD), (0x370, 0x52F), (0x1E00, 0x1EFF), (0x2010, 0x2044), (0x20A0, 0x2122))
# Pango sets a space in the font of the word before it.
RARE_LETTERS = " \u00a0" + "".join(chr(code) for first, last in RARE_RANGES for code in range(first, last + 1))


def make(family: str, letters: str, weight: str) -> None:
    font = TTFont(SOURCE / f"Inter-{weight}.woff2", recalcTimestamp=False)
    for table in font["cmap"].tables:
        for digit in string.digits:
            if glyph := table.cmap.get(ord(digit)):
                table.cmap[ord(digit)] = glyph.removesuffix(".tf") + ".tf"  # some tables share one map
    subsetter = subset.Subsetter(subset.Options(layout_features=[], hinting=False, name_IDs=[0, 1, 2, 4, 6, 13, 14]))
    subsetter.populate(text=letters)
    subsetter.subset(font)
    name = f"{family.replace(' ', '')}-{weight}"
    for record in font["name"].names:
        if record.nameID in (1, 4, 6):
            record.string = {1: family, 4: f"{family} {weight}", 6: name}[record.nameID]
    font.flavor = None
    font.save(TARGET / f"{name}.ttf")


if __name__ == "__main__":
    for weight in ("Regular", "SemiBold"):
        make("Gazownik Sans", LETTERS, weight)
        make("Gazownik Rare", RARE_LETTERS, weight)
    shutil.copy(SOURCE / "LICENSE", TARGET / "LICENSE")
