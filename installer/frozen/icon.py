"""The Windows icon, drawn from the SVG one."""

from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

SIDES_PIXELS = (256, 128, 64, 48, 32, 24, 16)


def write_ico(svg: Path, ico: Path) -> None:
    largest, *others = (_drawn(svg, side) for side in SIDES_PIXELS)
    largest.save(ico, sizes=[(side, side) for side in SIDES_PIXELS], append_images=others)


def _drawn(svg: Path, side: int) -> Image.Image:
    image = QImage(side, side, QImage.Format.Format_RGBA8888)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(svg)).render(painter)
    return Image.frombytes("RGBA", (side, side), bytes(image.constBits()))
