"""The documents' two fonts. They have no kerning or ligatures, so a text is as wide as its letters together."""

from functools import cache
from typing import Any

import pydyf
from fontTools.ttLib import TTFont

from common.db import bulk
from common.printing.pdf import static_folder

EM = 1000
_PAIRS_PER_CMAP_BLOCK = 100
_CMAP = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def /CMapName /Adobe-Identity-UCS def
/CMapType 2 def 1 begincodespacerange <0000> <ffff> endcodespacerange
%s
endcmap CMapName currentdict /CMap defineresource pop end end"""


class Font:
    def __init__(self, name: str) -> None:
        self.name = name
        self._path = static_folder() / "gazownik" / "fonts" / f"{name}.ttf"
        with TTFont(self._path) as font:
            head, scale = font["head"], EM / font["head"].unitsPerEm
            self._widths = [round(font["hmtx"][glyph][0] * scale) for glyph in font.getGlyphOrder()]
            self._glyphs = {letter: font.getGlyphID(glyph) for letter, glyph in font.getBestCmap().items()}
            self._box = [round(edge * scale) for edge in (head.xMin, head.yMin, head.xMax, head.yMax)]
            self._heights = {
                "Ascent": round(font["hhea"].ascent * scale),
                "Descent": round(font["hhea"].descent * scale),
                "CapHeight": round(font["OS/2"].sCapHeight * scale),
            }
        self.advances = {chr(letter): self._widths[glyph] for letter, glyph in self._glyphs.items()}
        self.hex_codes = {letter: f"{glyph:04x}" for letter, glyph in self._glyphs.items()}

    def embed(self, pdf: Any) -> bytes:
        """Returns the reference to the font's dictionary."""

        def added(item: Any) -> bytes:
            pdf.add_object(item)
            return item.reference

        content = self._path.read_bytes()
        descriptor = {
            "Type": "/FontDescriptor",
            "FontName": f"/{self.name}",
            "Flags": 4,
            "FontBBox": pydyf.Array(self._box),
            "ItalicAngle": 0,
            "StemV": 80,
            "FontFile2": added(pydyf.Stream([content], {"Length1": len(content)}, compress=True)),
            **self._heights,
        }
        named = {"Type": "/Font", "BaseFont": f"/{self.name}"}
        glyphs = {
            "Subtype": "/CIDFontType2",
            "CIDSystemInfo": "<</Registry (Adobe)/Ordering (Identity)/Supplement 0>>",
            "CIDToGIDMap": "/Identity",
            "W": pydyf.Array([0, pydyf.Array(self._widths)]),
            "FontDescriptor": added(pydyf.Dictionary(descriptor)),
        }
        font = {
            "Subtype": "/Type0",
            "Encoding": "/Identity-H",
            "DescendantFonts": pydyf.Array([added(pydyf.Dictionary(named | glyphs))]),
            "ToUnicode": added(pydyf.Stream([self._to_unicode()], compress=True)),
        }
        return added(pydyf.Dictionary(named | font))

    def _to_unicode(self) -> str:
        """What lets a reader copy and search the text. Of two letters with one glyph, the commoner is named."""
        letters = {glyph: letter for letter, glyph in sorted(self._glyphs.items(), reverse=True)}
        pairs = (f"<{glyph:04x}> <{letter:04x}>" for glyph, letter in sorted(letters.items()))
        blocks = bulk.chunks(pairs, _PAIRS_PER_CMAP_BLOCK)
        return _CMAP % "\n".join("\n".join([f"{len(block)} beginbfchar", *block, "endbfchar"]) for block in blocks)


@cache
def regular_and_bold() -> tuple[Font, Font]:
    return Font("GazownikSans-Regular"), Font("GazownikSans-SemiBold")


def can_set(text: str) -> bool:
    letters = set(text)
    return all(letters <= font.advances.keys() for font in regular_and_bold())
