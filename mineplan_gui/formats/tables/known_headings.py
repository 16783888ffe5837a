"""What mining programs call their columns: the one table of known headings."""

import itertools
import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, unit_in

AXES = "xyz"
_LONGEST_HEADING = 40

# Headings as `plain` leaves them. "(a|b)c" stands for ac and bc, @ for an axis's letter and & for
# any of its words. The best come first: beside XC, a column X is often an index or a corner.
_TABLE = {
    "x": "east easting este leste est ost rechtswert восток doğu 东 东坐标",
    "y": "north northing norte nord hochwert север kuzey 北 北坐标",
    "z": "rl elev elevation cota elevación elevação altitude höhe отметка высота kot 高程 标高",
    "depth": "depth profundidad profundidade profondeur tiefe глубина 深度",
    "bench": "(level|bench|banco|nivel|bancada|niveau|горизонт|уступ)(|no|nr|num|number|id)",
    "centre": "@(c|centre|center|cen|cent|centroid|centro|mid) (centroid|centre|center|centro|mid)@"
    " @world world@ @coord coord@ @coordinate @loc loc@ @utm utm@ @ @m @pos pos@ @pt block@"
    " point@"
    " &(|m|ft|feet) (mid|@|centroid|centre|center|utm|coord)& &(@|centroid|centre|center|utm|coord)"
    " @(ft|feet|cft|cm|gravitycenter|gravitycentre|coordenada|坐标|координата)"
    " (coordinate|coordenada|координата|坐标)@",
    "index": "i@ @index index@ @i @idx @ind",
    "size": "@inc dim@ d@ @(size|dim|length|len) size@ (@|&)(inc|size|siz|dim|dimension|extent)"
    " (size|dim|dimension|inc|length|len|delta|blocksize|tam|tamaño|размер)(@|&) @blocksize",
    "height": "(|block|bench|cell)(height|thickness|thick|altura|espesor)",
    "realization": "(realization|realisation|realización|realização|real|ireal|nreal|simulation"
    "|simulación|simulação|sim|isim|nsim|scenario|escenario)(|no|nr|num|number|id|index)",
    # The tables of drillholes.
    "hole": "bhid dhid (hole|drillhole|borehole|dh|bh|ddh|well|collar)(id||name|no|nr|num|number"
    "|code) (|id|cod|codigo|nome|nombre|nom|no|num|numero)(|de|do|du)(furo|sondaje|sondeo|sondagem"
    "|pozo|taladro|barreno|sondage|forage|trou) (furo|sondaje|pozo|sondage)id idhole"
    " (bohrung|bohrloch)(|id|nr|nummer|name) (|номер|имя)(скважина|скважины|скв) выработка"
    " (kuyu|sondaj)(|no|id|adi|ad\u0131) 孔号 钻孔 钻孔(号|编号|名称) 工程(号|编号)",
    "maybe hole": "id name nombre nome nom site siteid",
    "position": "(@|&)(collar|collars|location|collet|boca|local) (collar|local|mine|grid)(@|&)"
    " (coord|coordenada|location|nat|orig)(@|&)",
    "from": "(|depth|samp|sample|m|int|interval|geol)from from(depth|m|ft) (|prof)(de|desde) von"
    " (|глубина)от (|depth)(start|top) (start|top)depth inicio début başlang\u0131ç baslangic"
    " 自 从 起 (起始|开始)(|深度)",
    "to": "(|depth|samp|sample|m|int|interval|geol)to to(depth|m|ft) (|prof)(até|hasta) bis"
    " (|глубина)до (|depth)(end|bottom|base) (end|bottom|base)depth fim fin bitiş"
    " 至 到 止 (终止|结束)(|深度) à",
    "length": "(|sample|samp|core|comp|composite|interval)(length|len) longitud largo comprimento"
    " longueur länge длина uzunluk 样长 长度",
    "survey depth": "at (|survey|s|measured|downhole)depth depthat md prof profundidad profundidade"
    " profondeur tiefe teufe глубина derinlik 深度 测点深度 测深 distance dist distancia",
    "hole depth": "(max|total|final|end|hole|eoh)(depth|length) depth(max|total|final) eoh td"
    " (prof|profundidad|profundidade|profondeur|largo|longitud)(total|totale|final|finale|max|)"
    " depth length comprimento longueur (end|gesamt|)(teufe|tiefe) länge глубина(|скважины)"
    " derinlik 孔深 终孔深度 深度",
    "azimuth": "(|collar|grid|true|utm|local|nat|orig)(azimuth|azimut|azimute|azim|azi|azm|az) brg"
    " bearing azimuth(grid|true|utm|local) rumbo richtung азимут 方位角 方位",
    "dip": "(|collar)dip inclination incl inc inclinación inclinação mergulho buzamiento manteo"
    " pendage plongée inclinaison neigung einfallen (|угол)(наклон|наклона|падения) угол eğim"
    " dal\u0131m 倾角 plunge",
    "zenith": "zenith(|angle) zenit(|winkel) зенит зенитныйугол 天顶角 顶角",
    # What the files and sheets of those tables are called.
    "collars": "collar collars collares collet collets header headers boca bocas ansatzpunkte"
    " устья 孔口",
    "surveys": "survey surveys surv desvio desvios desviación déviation déviations verlauf"
    " инклинометрия 测斜",
    "assays": "assay assays ensayo ensayos leyes teores análises analyses analysen teneurs"
    " опробование пробы analiz 化验",
    "geology": "geology geol lith litho lithology lito litología geología géologie lithologie"
    " литология геология jeoloji litoloji 岩性",
    "samples": "sample samples composite composites comps muestras amostras compósitos proben 样品",
    "domain": "domain dom dominio domaine zone zona zon minzone lith litho lithology lito litología"
    " lithologie litoloji rock rocktype rockcode roca rocha roche gestein geol geology weathering"
    " oxidation домен зона литология порода 岩性",
    "no assay": "id sampleid sampid sampno identification number batch lote lot job certificate"
    " date year fecha weight wt wgt peso mass rec recovery recuperación recuperação rqd qaqc"
    " method",
    # Words that headings are put together from.
    "axis": "x y z block bench",
    "corner": "min max corner origin toe crest base bottom floor top",
    "density": "dens density densidad densidade densité sg bd dbd isbd rho spgr specificgravity"
    " peso(esp|específico) dichte плотность yoğunluk 密度 体重",
    "tonnage": "ton tons tonne tonnes tonnage tonelaje toneladas mass weight тоннаж 吨位",
    "tonnage factor": "tf (t|ton|tonnage)(fac|factor)",
    "volume": "vol volume volumen bcm объём 体积",
    "qualifier": "block blk cell total bulk dry seca insitu rock solid fill short of in",
    "unit": "t st m3 ft3 tm3 kgm3 lbft3 gcm3 pcf",
    "part": "pct pc perc percent percentage prop proportion frac fraction share porc porcentaje"
    " anteil factor partial",
    "rock": "topo topog topography topografia rock ground surf surface below under insitu"
    " remaining",
    "ore": "ore min mineral mineralised mineralized lode vein reef zone domain wireframe inside"
    " hg lg",
    "air": "air void voids mined minedout depleted depletion above aire",
    # Shares that go without a word for a part.
    "rock_share": "topo (below|under)(topo|ground|surf|surface)",
    "ore_share": "ore inside",
    "share": "in fill solid",
    "value": "value values val valor profit ebv bev econ blockvalue net upit cash cashflow margin",
    "grade": "grade ley teor содержание 品位",
    "route": "process proc plant planta dest destination",
    "process": "mill leach heap hl rom cil cip pox roast roaster autoclave flotation float flot"
    " concentrator stockpile sulphide sulfide oxide lg hg ore mineral",
    "waste": "waste wst dump botadero estéril lastre",
    "estimate": "ok krig kriged kriging mean etype avg average est estimate final",
    "other estimate": "sk nn id idw ipd mik uc lik cok rbf median cap capped uncut raw min max"
    " low high",
    "no grade": "var kvar kv variance sd std stdev cv err error lagrange ke slope sor rec recovery"
    " price metal eq dist pass class domain flag prob n ns nsamp nsamples samp samples num numsam"
    " count cnt holes nholes ndh comps",
}


def plain(name: str) -> str:
    """A heading without its case, accents, punctuation or bracketed unit.

    >>> plain(" Elevación_Z (m)")
    'elevacionz'
    """
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", name)
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", bare.casefold()))


def words(name: str) -> list[str]:
    """A heading's words, each plain.

    >>> words("BlockValue_2 (Au品位)")
    ['block', 'value', 'au', '品位']
    """
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|([\u2e80-\ud7ff]+)", r" \1 ", name)
    return [plain(word) for word in re.findall(r"[^\W\d_]+", parted)]


@cache
def headings(role: str, axis: str = "x") -> tuple[str, ...]:
    """A row of the table, spelt out."""
    row = re.sub(r"(?<!\|)&", "(&)", _TABLE[role]).replace("@", axis)
    found = []
    for entry in row.replace("&", _TABLE[axis].replace(" ", "|")).split():
        choices = [part.split("|") for part in re.split(r"[()]", entry)]
        found += [plain("".join(parts)) for parts in itertools.product(*choices)]
    return tuple(dict.fromkeys(found))


def spelling(text: str, *roles: str) -> tuple[str, ...]:
    """The fewest words of these roles that make up the whole text, numbers aside; or none.

    >>> spelling("OREVAL_2", "process", "value"), spelling("Oreo", "process", "value")
    (('ore', 'val'), ())
    """
    letters, known = re.sub(r"\d", "", plain(text)), _vocabulary(roles)
    if len(letters) > _LONGEST_HEADING:
        return ()
    spelt: dict[int, tuple[str, ...]] = {0: ()}
    for end in range(1, len(letters) + 1):
        ways = [(*spelt[at], letters[at:end]) for at in spelt if letters[at:end] in known]
        if ways:
            spelt[end] = min(ways, key=len)
    return spelt.get(len(letters), ())


def roles_in(name: str, *roles: str) -> set[str]:
    """Those of the roles whose words make up the whole heading."""
    own = spelling(name, *roles)
    return {role for role in roles if not _vocabulary((role,)).isdisjoint(own)}


def is_named(name: str, role: str) -> bool:
    """Whether the heading names a density, tonnage or volume, and nothing else.

    >>> is_named("DENS_OK", "density"), is_named("ore tonnes", "tonnage")
    (True, False)
    """
    # A weight beside the name of an estimate is a kriging weight.
    return role in roles_in(name, role, "qualifier", "unit", *["estimate"] * (role == "density"))


def names_amount(name: str) -> bool:
    """Whether the heading names a density, a tonnage or a volume."""
    return any(is_named(name, role) for role in ("density", "tonnage", "volume"))


@cache
def _vocabulary(roles: tuple[str, ...]) -> frozenset[str]:
    return frozenset(re.sub(r"\d", "", word) for role in roles for word in headings(role))


DEPTHS = headings("depth")
_LEVELS = ("level", "levelm", *(depth + unit for depth in DEPTHS for unit in ("", "m", "ft")))
CENTRES = tuple(headings("centre", axis) + _LEVELS * (axis == "z") for axis in AXES)
INDICES = tuple(
    (*headings("index", axis), letter) for axis, letter in zip(AXES, "ijk", strict=True)
)
SIZES = tuple(headings("size", axis) for axis in AXES)
SIZES_OR_HEIGHT = (*SIZES[:2], SIZES[2] + headings("height"))


def keys_of(names: Sequence[str]) -> list[str]:
    """The headings as the table has them. Beside EAST, _EAST is the size along it."""
    keys = [plain(name) for name in names]
    bare = {key for key, name in zip(keys, names, strict=True) if not name.startswith("_")}
    return [
        f"size{key}" if name.startswith("_") and key in bare else key
        for key, name in zip(keys, names, strict=True)
    ]


def find_axes(names: Sequence[str], choices: Sequence[Sequence[str]]) -> list[int | None]:
    """For x, y and z, the column with the best of that axis's headings. Y (ppm) is yttrium."""
    columns: dict[str, int] = {}
    for column, key in enumerate(keys_of(names)):
        if key not in columns and not (len(key) < 5 and unit_in(names[column], GRADE_UNITS)):
            columns[key] = column
    found = [[heading for heading in axis if heading in columns] for axis in choices]
    # So is a lone Y, beside EAST and NORTH.
    is_lone = "x" not in columns
    return [
        columns[own[is_lone and own[0] == "y" and len(own) > 1]] if own else None for own in found
    ]


def names_holes(name: str) -> bool:
    """Whether the heading is that of drillholes' names.

    >>> names_holes("Hole_ID"), names_holes("holes")
    (True, False)
    """
    return plain(name) in _vocabulary(("hole",))


def axis_hinted(name: str) -> int | None:
    """The axis that one of an unknown heading's words stands for.

    >>> axis_hinted("Mine grid Northing"), axis_hinted("Bench"), axis_hinted("Zn")
    (1, 2, None)
    """
    own = set(words(name))
    found = [n for n, hints in enumerate(_HINTS) if own & hints]
    return found[0] if len(found) == 1 and not unit_in(name, GRADE_UNITS) else None


_HINTS = [
    {*CENTRES[n], *INDICES[n], *(headings("bench") if axis == "z" else ())} - {"est"}
    for n, axis in enumerate(AXES)
]
