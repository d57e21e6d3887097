"""Draws docs/gallery.md and its pictures from the examples: python -m docs.figures.gallery"""

import textwrap
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import ragen

DOCS = Path(__file__).parents[1]
OWN_VIEWS = {"shaped": "coverage", "focus": "focus"}


def draw(result, path):
    figure = Figure((10, 4.4), dpi=75, layout="constrained")
    board, pattern = figure.subplots(1, 2)
    result.plot("layout", board)
    result.plot(OWN_VIEWS.get(result.summary["method"], "full-wave" if result.full_wave else "pattern"), pattern)
    figure.savefig(path)
    Image.open(path).convert("RGB").quantize(128).save(path, optimize=True)


def main():
    lines = ["# Gallery", "", "Each example's layout and pattern, drawn by `python -m docs.figures.gallery`."]
    for example in sorted((DOCS.parent / "examples").glob("*.toml")):
        about = [line.lstrip("# ") for line in example.read_text(encoding="utf-8").splitlines()[:2]]
        first_sentences = about[0] if about[0].endswith(".") else " ".join(about)
        words = f"[{example.name}](../examples/{example.name}): {first_sentences}"
        result = ragen.build(ragen.load(example))
        print(result, flush=True)
        draw(result, DOCS / "images" / f"gallery_{example.stem}.png")
        picture = f"![{example.stem}](images/gallery_{example.stem}.png)"
        lines += ["", *textwrap.wrap(words, 120, break_on_hyphens=False), "", picture]
    (DOCS / "gallery.md").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
