"""The colours of phases, in exported drawings and, through `figures.palette`, in the window."""

Colour = tuple[int, ...]

_PIT = "CFCCC8"
# Okabe and Ito's set, then four of Paul Tol's.
_PHASES = (
    *("E69F00", "56B4E9", "009E73", "F0E442", "CC79A7", "0072B2", "D55E00"),
    *("882255", "999933", "44AA99", "6655BB"),
)


def layer_colour(phase: int | None) -> Colour:
    """Red, green and blue of a phase, or of the ultimate pit."""
    if phase is None:
        return tuple(bytes.fromhex(_PIT))
    # When the colours run out they repeat, darker and then lighter.
    lap, place = divmod(phase - 1, len(_PHASES))
    return tuple(
        int((part, part * 0.65, (part + 255) / 2)[lap % 3])
        for part in bytes.fromhex(_PHASES[place])
    )
