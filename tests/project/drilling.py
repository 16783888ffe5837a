"""Small tables of holes on disk: sixteen vertical holes, oxide over fresh rock."""

import numpy as np

HEADINGS = "hole,from,to,Cu_pct,Mo_pct,zone"


def write_holes(folder, headings=HEADINGS):
    """Hole H0 has one outlier of 30 % Cu. Gives the files, which are not named for their tables."""
    rng, collars, assays = np.random.default_rng(1), ["hole,x,y,z"], [headings]
    for hole in range(16):
        x, y = 1000 + 30 * (hole % 4), 5000 + 30 * (hole // 4)
        collars.append(f"H{hole},{x},{y},200")
        for top in range(0, 60, 10):
            cu = np.exp(0.5 * np.sin(x / 40 + top / 25) + 0.2 * rng.normal()) if hole or top else 30
            zone = "oxide" if top < 10 else "fresh"
            assays.append(f"H{hole},{top},{top + 10},{cu:.3f},{rng.uniform(1, 3) / 1e3:.4f},{zone}")
    for name, lines in (("a.csv", assays), ("b.csv", collars)):
        (folder / name).write_text("\n".join(lines))
    return [folder / "a.csv", folder / "b.csv"]


def write_blocks(path):
    """Of 20 m, around the holes, with a density of 2.5 and an estimate of 0.9 % Cu."""
    rows = [
        f"{x},{y},{z},2.5,0.9"
        for x in range(990, 1120, 20)
        for y in range(4990, 5120, 20)
        for z in (150, 170, 190)
    ]
    path.write_text("\n".join(["XC,YC,ZC,SG,CU", *rows]))
