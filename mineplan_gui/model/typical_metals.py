"""What is usual for the common metals: for first guesses, and for spotting a wrong unit."""

from dataclasses import dataclass

from mineplan_gui.model.units import GradeUnit, PriceUnit


@dataclass(frozen=True)
class Metal:
    """`price` is a round placeholder. `usual_ppm` spans the mean grades of real deposits."""

    words: str
    grade_unit: GradeUnit
    price: float
    price_unit: PriceUnit
    usual_ppm: tuple[float, float]


METALS = {
    "au": Metal("gold oro ouro", "g/t", 2000, "oz", (0.04, 60)),
    "ag": Metal("silver plata", "g/t", 25, "oz", (0.3, 3000)),
    "pt": Metal("platinum", "g/t", 1000, "oz", (0.02, 50)),
    "pd": Metal("palladium", "g/t", 1000, "oz", (0.02, 50)),
    "cu": Metal("copper cobre cut tcu", "%", 9000, "t", (200, 150_000)),
    "mo": Metal("molybdenum moly", "%", 40_000, "t", (5, 20_000)),
    "ni": Metal("nickel", "%", 15_000, "t", (300, 100_000)),
    "co": Metal("cobalt", "%", 30_000, "t", (20, 30_000)),
    "zn": Metal("zinc", "%", 2500, "t", (300, 400_000)),
    "pb": Metal("lead", "%", 2000, "t", (200, 300_000)),
    "sn": Metal("tin", "%", 30_000, "t", (100, 100_000)),
    "fe": Metal("iron fet", "%", 150, "t", (20_000, 730_000)),
}


def metal_named(name: str) -> Metal | None:
    word = name.casefold()
    return next((m for symbol, m in METALS.items() if word in (symbol, *m.words.split())), None)
