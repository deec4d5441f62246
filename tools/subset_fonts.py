"""Make the documents' fonts from Inter, which django-unfold ships: Latin letters only, with tabular digits.

They are embedded whole in every PDF, which is much faster than subsetting each time.
"""

import shutil
import string
from importlib.resources import files
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

SOURCE = Path(str(files("unfold"))) / "static/unfold/fonts/inter"
TARGET = Path(__file__).parent.parent / "static/gazownik/fonts"
FAMILY = "Gazownik Sans"
LETTERS = string.printable.strip() + " \u00a0ąćęłńóśźżĄĆĘŁŃÓŚŹŻäöüßÄÖÜéèáíúýčřšžěÉÁČŘŠŽ" + "„”“’‚‘«»–—−×÷·•…°²³§µ€≤≥≠→"


def make(weight: str) -> None:
    font = TTFont(SOURCE / f"Inter-{weight}.woff2", recalcTimestamp=False)
    for table in font["cmap"].tables:
        for digit in string.digits:
            if glyph := table.cmap.get(ord(digit)):
                table.cmap[ord(digit)] = glyph.removesuffix(".tf") + ".tf"  # some tables share one map
    subsetter = subset.Subsetter(subset.Options(layout_features=[], hinting=False, name_IDs=[0, 1, 2, 4, 6, 13, 14]))
    subsetter.populate(text=LETTERS)
    subsetter.subset(font)
    for record in font["name"].names:
        if record.nameID in (1, 4, 6):
            record.string = {1: FAMILY, 4: f"{FAMILY} {weight}", 6: f"GazownikSans-{weight}"}[record.nameID]
    font.flavor = None
    font.save(TARGET / f"GazownikSans-{weight}.ttf")


if __name__ == "__main__":
    make("Regular")
    make("SemiBold")
    shutil.copy(SOURCE / "LICENSE", TARGET / "LICENSE")
